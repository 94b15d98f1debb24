EXPERIMENT = '''
    from ditto_gym.experiments import PaperFigure

    def fall(figure):
        """A stone falls."""
        figure.subplots().plot([0, 1], [0, 4.9])
        return [PaperFigure("drop", 5.0, 4.9, "m", "The paper rounds g."), PaperFigure("time", None, 1, "s")]
'''


def test_an_experiment_shows_both_figures_and_draws_its_plot(cli, plug_in, tmp_path):
    plug_in(EXPERIMENT, experiments={"fall": "fall"})
    figure = cli("reproduce", "fall", "--out", tmp_path, "--json").result["figures"][0]
    assert [figure[key] for key in ("name", "paper", "ours", "unit")] == ["drop", 5.0, 4.9, "m"]
    assert (tmp_path / "fall.png").read_bytes().startswith(b"\x89PNG")
    text = cli("reproduce", "fall", "--out", tmp_path).out
    assert all(part in text for part in ("A stone falls", "-2.0%", "[1] The paper rounds g."))


def test_an_unknown_experiment_writes_nothing(cli, tmp_path):
    assert cli("reproduce", "nothing", "--out", tmp_path / "out").status == 2
    assert not (tmp_path / "out").exists()
