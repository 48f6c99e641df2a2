"""Label days, train, evaluate and report: python train.py scenario=20M"""

from reopt_gnn.experiments.run.launch import main

if __name__ == "__main__":
    main()
