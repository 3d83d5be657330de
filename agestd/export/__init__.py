"""Results as text and files: tables, images, reports, workbooks and worksheets."""
