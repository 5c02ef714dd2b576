"""The formulas over HTTP, the Office.js add-in and the upload page."""
