# Ends each training after this many days, hours, minutes and seconds.
timer:
  _target_: pytorch_lightning.callbacks.Timer
  duration: "00:01:00:00"
