# Logistic regression on the MLP's features.
name: logistic
per: cell
network:
  _target_: reopt_gnn.training.classifiers.Classifier
  estimator:
    _target_: sklearn.linear_model.LogisticRegression
    max_iter: 1000
training:
  class_weights: balanced
