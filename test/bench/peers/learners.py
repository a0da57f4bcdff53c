"""Times one of scikit-learn's learners on the tables in a folder."""
import json
import sys
import time

import numpy as np
from sklearn.ensemble import RandomForestRegressor
from sklearn.svm import SVC

learner, folder = sys.argv[1:]


def read(name):
    y = np.fromfile(f"{folder}/{name}-y")
    return np.fromfile(f"{folder}/{name}-x").reshape(len(y), -1), y


x, y = read("train")
if learner == "forest":
    model, run_count = RandomForestRegressor(100, random_state=1), 1
else:
    model, run_count = SVC(kernel=learner, gamma=1 / x.shape[1], class_weight="balanced").fit(x, y), 15

seconds = []
for _ in range(run_count):
    start = time.process_time()
    model.fit(x, y)
    seconds.append(time.process_time() - start)
print(json.dumps({"seconds": seconds, "score": model.score(*read("test"))}))
