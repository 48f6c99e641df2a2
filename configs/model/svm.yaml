# A support vector machine on the MLP's features.
name: svm
per: cell
network:
  _target_: reopt_gnn.training.classifiers.Classifier
  estimator:
    _target_: sklearn.svm.SVC
    kernel: rbf
    C: 1.0
training:
  class_weights: balanced
