# @package _global_
ablation: no_embeddings
model:
  network: {embeddings: false}
