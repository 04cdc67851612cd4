def labels(found):
    return {(alert.code, alert.severity, alert.subject) for alert in found.alerts}


def test_the_default_tire_is_a_caution_so_that_two_tables_pass_a_strict_run(fit):
    assert labels(fit(group="bus")) == {("tire_defaults_used", "caution", "bus")}


def test_an_implausible_life_is_serious_for_new_tires_alone(fit, whole):
    new, retread = whole("drive", 200_000, disposed=100), whole("retread_drive", 200_000, retreads=1, disposed=100)
    assert ("tire_life_implausible", "serious", "default") in labels(fit(new))
    assert ("tire_life_implausible", "caution", "default") in labels(fit(retread))


def test_braces_in_the_name_of_a_group_stay_text(fit, whole):
    found = fit(whole("drive", 200_000, disposed=100), group="{wide}")
    assert "Tire group '{wide}': the lives of new tires on drive axles are too short or too long" in found.warnings
