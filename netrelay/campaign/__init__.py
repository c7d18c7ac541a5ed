"""Running a scenario's points until each is precise enough.

`runner` shares the points among a `pool` of workers. A `point_run` cuts one point's frames into
`tasks` and counts what comes back, `stopping` says when it ends, and `store` keeps the counts so
that a run can carry on.
"""
