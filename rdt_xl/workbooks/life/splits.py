"""Splits: the smallest ways to share the units among the stresses, and a heat map of the first two."""

from rdt_xl.workbooks.book import Book, Calc, Sheet, Text
from rdt_xl.workbooks.charts import OFF_CHART
from rdt_xl.workbooks.life.arms import ARMS, plan_table
from rdt_xl.workbooks.life.pieces import study
from rdt_xl.workbooks.showing import figure
from rdt_xl.workbooks.styles import COUNT, PERCENT
from rdt_xl.workbooks.workings import Workings, counted, percent

SEARCHES = ("if quick", "always", "never")
LISTED = 10
SIDE = 7  # of the heat map
_SHADES = {"type": "3_color_scale", "min_color": "#FFFFFF", "mid_color": "#CFE0F2", "max_color": "#6FA3D6"}
_ALLOCATE = f"RDT_LIFE_ALLOCATE(goal,capacity,{study()})"


def add(book: Book, work: Workings) -> None:
    sheet = book.sheet("Splits", "How to share the units among the stresses", (114,) * (SIDE + 1), one_page=True)
    sheet.line("=IF(ready,split_words,problem)", "answer", lines=2)
    work.heading("Splits")
    work.constant("split_limit", "Quick up to this many units (× stresses, for the search)", 400)
    work.step("split_units", "Size of test to look around", "=IF(planned,units,60)")
    for name, label, effort in (
        ("splitting", "Splits are searched", "split_units*arms"),
        ("mapping", "The heat map is drawn", "split_units"),
    ):
        wanted = f'OR(search_splits="always",AND(search_splits<>"never",{effort}<=split_limit))'
        work.step(name, label, f"=AND(ready,arms>1,{wanted})")
    _best(sheet, work)
    _heat_map(sheet, work)


def _best(sheet: Sheet, work: Workings) -> None:
    plan_table(work, "capacity", lambda arm: f'IF(arm_{arm}_most="",split_units+2,arm_{arm}_most)')
    found = f"IFERROR(ROWS({_ALLOCATE})-1,0)"
    work.step("splits_found", "Splits that reach the goal", f"=IF(AND(splitting,N(goal)<N(ceiling)),{found},0)")
    sheet.heading("The smallest splits that reach the goal")
    heads = (Calc(f'=IF(AND(ready,arms>={arm}),"Units at "&arm_{arm}_place,"")', "head_centre") for arm in ARMS)
    sheet.row(Text("Rank", "head_centre"), Text("Total", "head_centre"), Text("Assurance", "head_centre"), *heads)
    for rank in range(1, LISTED + 1):
        listed, cell = f"splits_found>={rank}", f"INDEX({_ALLOCATE},{rank + 1},{{}})"
        sheet.row(
            figure(listed, str(rank), COUNT),
            figure(listed, cell.format("arms+1"), COUNT, f"split_{rank}_total", "figure_strong"),
            figure(listed, cell.format("arms+2"), PERCENT, f"split_{rank}_assurance"),
            *(figure(f"AND({listed},arms>={arm})", cell.format(arm), COUNT, f"split_{rank}_at_{arm}") for arm in ARMS),
        )
    sheet.line(
        "To adopt a split, type its numbers as the shares on the Inputs sheet, and its total as the units agreed. "
        "The fewest units are not always the best test: a lower stress takes longer, and only failures at two or more "
        "stresses can show how stress shortens life.",
        "note",
    )
    units = "&".join(
        f'IF(N(split_1_at_{arm})>0,", "&FIXED(split_1_at_{arm},0)&" at "&arm_{arm}_place,"")' for arm in ARMS
    )
    best = (
        f'"Splits: "&{counted("split_1_total", "unit")}&" can reach the goal ("&MID({units},3,999)&"), with a chance '
        f'of "&{percent("split_1_assurance")}&"."'
    )
    work.step(
        "split_words",
        "The best split, in words",
        '=IF(NOT(ready),"",IF(arms=1,"Splits: there is one stress, so nothing to share.",IF(NOT(splitting),'
        '"Splits: the best were not sought. To search, set search_splits to always on the Inputs sheet.",'
        'IF(splits_found=0,"Splits: none was found that reaches the goal"&IF(goal<ceiling," with up to "&'
        'SUM(capacity_units)&" units.","."),IF(AND(planned,N(assurance)>=goal,N(split_1_total)>=N(units)),'
        f'"Splits: none was found that reaches the goal with fewer units.",{best})))))',
    )


def _heat_map(sheet: Sheet, work: Workings) -> None:
    others = "IF(planned,arm_{0}_units,ROUND(split_units/arms,0))"
    plan_table(work, "around", lambda arm: "1" if arm <= 2 else others.format(arm))
    pair = "IF(planned,N(arm_1_units)+N(arm_2_units),2*split_units/arms)"
    work.step("map_step", "Step of the heat map", f"=IF(mapping,MAX(1,0-INT(0-{pair}/{SIDE - 1})),1)")
    work.column("map_units", "Units on the heat map", [f"={step}*map_step" for step in range(SIDE)])
    work.array(
        f"=IF(mapping,RDT_LIFE_SURFACE(map_units,map_units,around,{study()}),{OFF_CHART})",
        SIDE,
        {f"map_column_{column}": "Heat map" for column in range(SIDE + 1)},
        headed=True,
    )
    sheet.heading("Chance of passing, for each split between the first two stresses")
    sheet.row(Text(None, "head"), Calc('=IF(mapping,"Units at "&arm_2_place,"")', "head_centre", span=SIDE))
    counts = [figure("mapping", f"INDEX(map_units,{step + 1})", COUNT, style="head_centre") for step in range(SIDE)]
    sheet.row(Calc('=IF(mapping,"Units at "&arm_1_place,"")', "head_centre"), *counts)
    rows = []
    for row, count in enumerate(counts, 1):
        cells = (f"INDEX(map_column_{column},{row})" for column in range(1, SIDE + 1))
        rows.append(sheet.row(count, *(figure(f"{cell}>=0", cell, PERCENT) for cell in cells), height=34))
    area = rows[0][1] | rows[-1][-1]
    sheet.book.name("heat_map", area)
    reached = {"type": "formula", "criteria": f"=N({area.corner})>=goal", "format": {"bold": True}}
    sheet.rules += [(area, reached), (area, _SHADES)]
    sheet.line(
        '="Darker is better, and bold figures reach the goal."&IF(arms>2," The other stresses keep their units.","")',
        "note",
    )
