# A random forest on the MLP's features.
name: forest
per: cell
network:
  _target_: reopt_gnn.training.classifiers.Classifier
  estimator:
    _target_: sklearn.ensemble.RandomForestClassifier
    n_estimators: 100
    min_samples_leaf: 5
    random_state: ${seed}
training:
  class_weights: balanced
