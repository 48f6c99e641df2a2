"""The formats of planners: CSV files, workbooks, and the matrices that go with them."""
