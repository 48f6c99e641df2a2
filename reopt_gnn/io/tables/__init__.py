"""The formats of planners: CSV files and workbooks."""
