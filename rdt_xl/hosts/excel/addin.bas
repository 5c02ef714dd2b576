Attribute VB_Name = "RdtXlFormulas"
' Made by rdt-xl install excel, which overwrites it.
' What runs is fixed in this text. No workbook, setting or file is asked, and Python is never handed a workbook.
Option Explicit

Private Declare PtrSafe Function LoadLibraryW Lib "kernel32" (ByVal fileName As LongPtr) As LongPtr
#If Win64 Then
Private Declare PtrSafe Function XLPyDLLActivateAuto Lib "$dll64" (ByRef server As Variant, ByVal launch As String, ByVal mode As Long) As Long
#Else
Private Declare PtrSafe Function XLPyDLLActivateAuto Lib "$dll32" (ByRef server As Variant, ByVal launch As String, ByVal mode As Long) As Long
#End If

Private Const RdtTitle As String = "rdt-xl"
Private Const RdtPrefix As String = "$prefix"
Private Const RdtWholeCells As Long = $whole_cells
Private Const RdtMostCells As Long = $most_cells
Private Const RdtFault As Long = vbObjectError + 513

Private RdtLibrary As LongPtr
Private RdtFailedAt As Date

Private Function RdtLibraryPath() As String
#If Win64 Then
    RdtLibraryPath = $path64
#Else
    RdtLibraryPath = $path32
#End If
End Function

Private Function RdtLaunch() As String
    RdtLaunch = $launch
End Function

' The DLL starts Python if it is not running, and ends it when Excel ends.
Private Function RdtPython() As Object
    Dim server As Variant, libraryPath As String
    ' A sheet of formulas must not start a broken Python once for each cell.
    If Abs(Now - RdtFailedAt) * 86400 > 10 Then
        libraryPath = RdtLibraryPath()
        If RdtLibrary = 0 Then RdtLibrary = LoadLibraryW(StrPtr(libraryPath))
        ' Unless it is loaded by its full path first, Windows would look for the DLL in the current folder too.
        If RdtLibrary <> 0 Then
            If XLPyDLLActivateAuto(server, RdtLaunch(), 1) = 0 Then
                Set RdtPython = server
                Exit Function
            End If
        End If
        RdtFailedAt = Now
    End If
    Err.Raise RdtFault, RdtTitle, "Python did not start. Close Excel and run rdt-xl doctor, or run install.ps1 again."
End Function

Private Function RdtProblem(ByVal code As Long, ByVal detail As String) As String
    If code = RdtFault Then
        RdtProblem = detail
    Else
        RdtProblem = Left$$("That failed. Try again, and run rdt-xl doctor if it stays. Excel says: " & detail, 240)
    End If
End Function

' Value2, unlike Value, neither rounds a cell formatted as money nor turns hours into a date.
Private Function RdtCells(ByVal area As Range) As Variant
    Dim used As Range, down As Long, across As Long
    If area.Areas.Count > 1 Then
        Err.Raise RdtFault, RdtTitle, "An argument is made of several ranges. Put the data in one block, and select that."
    End If
    down = area.Rows.Count
    across = area.Columns.Count
    ' Whole columns are sent only as far as the sheet is used.
    If CDbl(down) * across > RdtWholeCells Then
        Set used = area.Worksheet.UsedRange
        down = RdtWithin(used.Row + used.Rows.Count - area.Row, down)
        across = RdtWithin(used.Column + used.Columns.Count - area.Column, across)
    End If
    If CDbl(down) * across > RdtMostCells Then
        Err.Raise RdtFault, RdtTitle, "A range has too many cells. Select only the data."
    End If
    RdtCells = area.Resize(down, across).Value2
End Function

Private Function RdtWithin(ByVal wanted As Long, ByVal most As Long) As Long
    RdtWithin = wanted
    If wanted > most Then RdtWithin = most
    If wanted < 1 Then RdtWithin = 1
End Function

Private Function RdtCall(ByVal formulaName As String, ByVal given As Variant) As Variant
    Dim sent() As Variant, place As Long
    On Error GoTo Failed
    ReDim sent(0 To UBound(given))
    For place = 0 To UBound(given)
        If IsObject(given(place)) Then
            sent(place) = RdtCells(given(place))
        Else
            sent(place) = given(place)
        End If
    Next place
    RdtCall = RdtPython().CallUDF("$formulas", formulaName, CVar(sent))
    Exit Function
Failed:
    RdtCall = RdtPrefix & RdtProblem(Err.Number, Err.Description)
End Function

' A cell can name even a private procedure, but cannot supply a ribbon control. So only a click gets past this.
Private Function RdtAsk(ByVal control As IRibbonControl, ByVal action As String, ByVal given As Variant) As String
    Dim answer As String
    If control Is Nothing Then Err.Raise RdtFault, RdtTitle, "Use the buttons on the RDT tab."
    answer = RdtPython().CallUDF("$ribbon", action, CVar(given))
    If Left$$(answer, Len(RdtPrefix)) = RdtPrefix Then Err.Raise RdtFault, RdtTitle, Mid$$(answer, Len(RdtPrefix) + 1)
    RdtAsk = answer
End Function

' The button's tag names a template, or the help.
Public Sub RdtOpenClicked(control As IRibbonControl)
    On Error GoTo Failed
    Workbooks.Add RdtAsk(control, "new_workbook", Array(control.Tag))
    Exit Sub
Failed:
    MsgBox RdtProblem(Err.Number, Err.Description), vbExclamation, RdtTitle
End Sub

' The button's tag says whom the copy is for.
Public Sub RdtShareClicked(control As IRibbonControl)
    Dim book As Workbook, suggested As String, ending As String, chosen As Variant, snapshot As String
    On Error GoTo Failed
    Set book = ActiveWorkbook
    If book Is Nothing Then
        Err.Raise RdtFault, RdtTitle, "Open the workbook that you want to share, and enable editing if Excel asks."
    End If
    suggested = RdtAsk(control, "suggest_copy", Array(book.FullName, book.FileFormat, control.Tag))
    ending = Right$$(suggested, 5)
    chosen = Application.GetSaveAsFilename(suggested, "Excel workbook (*" & ending & "),*" & ending, 1, "Share a copy")
    If VarType(chosen) <> vbString Then Exit Sub
    snapshot = RdtAsk(control, "snapshot_path", Array(book.FileFormat))
    Application.Calculate
    book.SaveCopyAs snapshot
    MsgBox RdtAsk(control, "share", Array(book.FileFormat, book.Name, chosen, control.Tag)), vbInformation, RdtTitle
    Exit Sub
Failed:
    MsgBox RdtProblem(Err.Number, Err.Description), vbExclamation, RdtTitle
End Sub
