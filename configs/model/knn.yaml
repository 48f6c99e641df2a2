# k-nearest neighbours on the MLP's features.
name: knn
per: cell
network:
  _target_: reopt_gnn.training.classifiers.Classifier
  estimator:
    _target_: sklearn.neighbors.KNeighborsClassifier
    n_neighbors: 15
training:
  class_weights: balanced
