# The paper's numbers of days, all labelled at length. For its instances they are shipped.
learning_days: 95
validation_days: 10
test_days: 5
thorough_days: null
reference: {runs: 4, effort: 8000}
