"""The package's GNN without torch, which takes seconds to import and is slow on a single day."""
