import datetime


def lines(text):
    return [" ".join(line.split()) for line in text.splitlines()]


def test_it_shows_demand_by_year_and_product_and_what_changed(publish, command):
    publish(retreads=100.0, life=2.0)
    publish(retreads=125.0, life=2.00001, jump_share=0.5)
    status, printed, _ = command("compare")

    assert status == 0
    for line in (
        "2026 new 400 400 +0 +0.0%",
        "2027 retread 100 125 +25 +25.0%",
        "2027 retread 90 112 +22 +25.0%",
        "registrations.csv changed",
        "runs.jump_share 0.1 0.5",
        "tread life: [bold]北海道[/] <b> 'a' =1+1, drive, retreads 0: mean 2 2.00001",
    ):
        assert line in lines(printed)
    assert "transitions" not in printed
    assert "2025" not in [line[:4] for line in lines(printed)]


def test_runs_are_named_by_id_or_folder(publish, command):
    first = publish(retreads=100.0).run
    assert "only one run" in command("compare")[2]
    second = publish(retreads=50.0).run

    assert "2026 retread 50 100 +50 +100.0%" in lines(command("compare", second.id, first.folder)[1])
    assert "2026 retread 100 50 -50 -50.0%" in lines(command("compare", first.id)[1])
    assert "Parameters: no change" in command("compare", "latest", "latest")[1]
    for name, words in (("2", "could be several"), ("yesterday", "is no run")):
        status, _, message = command("compare", name)
        assert status == 2
        assert words in message
        assert second.id in message


def test_the_same_files_as_of_another_day_are_not_the_same_inputs(publish):
    first, second, third = (publish(as_of=datetime.date(2026, month, 28)).warnings for month in (1, 2, 2))
    assert first == second == ()
    assert [text.split(":")[0] for text in third] == ["run_same_inputs"]
