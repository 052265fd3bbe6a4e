from lfr_localizer.export.run import Moment, Run


def shown(times, most):
    run = Run()
    for seconds in times:
        run.add(Moment(seconds, 'OK', [], 1.0, 1.0, {}, None, False))
    return [moment.seconds for moment in run.moments(most)]


def test_a_few_moments_span_the_run_and_its_lulls():
    times = [*(n / 100 for n in range(500)), 6, 7, 8, 9, *(10 + n / 100 for n in range(501))]
    few = shown(times, 30)
    assert (few[0], few[-1]) == (0, 15) and few == sorted(set(few)) and 25 <= len(few) <= 30
    assert {6, 7, 8, 9} <= set(few)


def test_moments_of_one_instant_are_spread_by_number():
    assert len(shown([5.0] * 100, 10)) == 10
