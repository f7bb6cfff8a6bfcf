"""Time the prediction beside the measurement that it spares."""

from timing import fresh, record_tasks

SMALL = "system = flooding.VariedSea(flooding.StandardMap(150, 2.9))"
LARGEST = "flooding.predict(flooding.DesignedMap(3_853_335, 196_418), flooding.log_times(300_000))"

if __name__ == "__main__":
    measured = fresh("flooding.measure_tori(system, progress=False)", SMALL)[0]
    predicted = fresh("flooding.predict(system)", SMALL)[0]
    record_tasks(
        "prediction",
        ("all tori at N = 150: measured", measured, None),
        ("all tori at N = 150: predicted", predicted, measured / 3),
        ("Fig. 11 predicted, rates included", fresh(LARGEST)[0], 2),
    )
