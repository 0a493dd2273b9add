import pytest

# The command, its options, how the message names the field, and how it says what is allowed.
REFUSED = [
    ("simulate", "--set theta=-1", "[theta]", "0 or more"),
    ("simulate", "--set initial.J=-5", "[initial.J]", "0 or more"),
    ("simulate", "--set mu=0", "[mu]", "above 0"),
    ("simulate", "--set theta=1e300", "[theta]", "at most"),
    ("simulate", "--set h=1.2", "[h]", "between 0 and 1"),
    ("simulate", "--set p1=0.6 --set p2=0.6", "p1 + p2", "at most 1"),
    ("simulate", "--set theta=fast", "theta", "a number in digits"),
    ("simulate", "--set theta=nan", "theta", "a number in digits"),
    ("simulate", "--set theta=", "theta", "a number in digits"),
    ("simulate", "--set Lambda=679,685", "Lambda", "could mean 679685 or 679.685"),
    ("simulate", "--set theta", "--set", "NAME=NUMBER"),
    ("simulate", "--set thetta=1", "thetta", "Did you mean theta?"),
    ("simulate", "--set initial.X=1", "initial.X", "initial.J"),
    ("simulate", "--until 1990", "1990", "after the start"),
    ("simulate", "--until 2195", "end", "at most 200 years"),
    ("simulate", "--until soon", "--until", "whole year"),
    ("simulate", "--until 2020.5", "--until", "whole year"),
    ("simulate", "--lang de", "--lang", "en, fr"),
    ("fit", "--estimate p2,zeta", "zeta", "beta3"),
    ("fit", "--estimate p2,p2", "parameter to estimate", "only once"),
    ("fit", "--estimate ,", "parameter to estimate", "at least one"),
    ("fit", "--method guess", "Method", "gauss-newton, staged"),
    ("fit", "--precision 0", "precision", "above 0 and below 1"),
    ("sensitivity", "--precision 2", "precision", "above 0 and below 1"),
    ("sensitivity", "--precision fine", "--precision", "a number in digits"),
    (
        "scenario",
        "--ramp vaccine=5",
        "vaccine",
        "theta (case finding), delta (return to care), p (early diagnosis), r1",
    ),
    ("scenario", "--ramp theta=-5", "[theta]", "0 years or more"),
    ("scenario", "--ramp theta=slow", "--ramp theta", "a number in digits"),
    ("scenario", "--start 2020 --by 2015", "2015", "after the start"),
    ("scenario", "--start 2020 --by 2020", "2020", "after the start"),
    ("scenario", "--start 1990", "start year", "1994"),
    ("scenario", "--by 2211", "end", "at most 200 years"),
    ("scenario", "--reduce 60", "cut", "at most 1"),
    ("scenario", "--reduce 0", "cut", "above 0"),
    ("scenario", "--target cough", "Target", "untreated"),
    ("scenario", "--set ceiling.r1=2", "[ceiling.r1]", "between 0 and 1"),
    ("scenario", "--set ceiling.theta=0.1", "[ceiling.theta]", "at least"),
    (
        "control",
        "--weight vaccine=5",
        "vaccine",
        "theta (case finding), delta (return to care), p (early diagnosis), r1",
    ),
    ("control", "--weight theta=0", "[theta]", "above 0"),
    ("control", "--burden-weight -1", "weight of the burden", "above 0"),
    ("control", "--minimise cough", "Burden", "deaths"),
    ("control", "--method guess", "Method", "sweep, direct"),
    ("control", "--until 2005", "2005", "after the start"),
    ("control", "--until 2211", "end", "at most 200 years"),
]


def refusal(result):
    assert (result.exit_code, result.stdout) == (2, "")
    (message,) = result.stderr.splitlines()
    return message


@pytest.mark.parametrize(("command", "options", "field", "allowed"), REFUSED)
def test_one_message_names_the_field_and_what_is_allowed(run, command, options, field, allowed):
    message = refusal(run(f"{command} cameroon-2015 {options} --json"))
    assert field in message
    assert allowed in message


@pytest.mark.parametrize("command", ["simulate", "fit", "sensitivity", "scenario", "control"])
def test_an_unknown_study_gets_the_known_ones(run, command):
    message = refusal(run(f"{command} cameroun-2015"))
    assert "cameroun-2015" in message
    assert "Did you mean cameroon-2015?" in message


@pytest.mark.parametrize(("line", "named"), [("simulate", "STUDY"), ("studies --fast", "--fast"), ("dance", "dance")])
def test_wrong_usage_exits_2(run, line, named):
    result = run(line)
    assert (result.exit_code, result.stdout) == (2, "")
    assert named in result.stderr


@pytest.mark.parametrize(
    ("line", "words"),
    [
        ("simulate four-patches --set theta[Nort]=0.4", "Did you mean North?"),
        ("simulate four-patches --set migration[North>South]=0.1", "South"),
        ("simulate four-patches --set migration[North>West]=-0.1", "from North to West must be 0 or more"),
        ("simulate four-patches --set initial.J=900", "initial.J[North]"),
        ("simulate cameroon-seir --set beta[North]=1", "this study has none"),
        ("fit four-patches --estimate k[Mars]", "Mars"),
        ("scenario four-patches --ramp theta[Mars]=5", "Mars"),
        ("control four-patches --weight theta[Mars]=5", "Mars"),
        ("fit cameroon-seasonal --harmonics 10", "at least 21 points"),
        ("fit cameroon-seasonal --harmonics 0", "between 1 and"),
        ("fit four-patches --harmonics 2", "harmonics"),
        ("equilibria cameroon-programme", "Use the study cameroon, of the same place."),
        ("fit cameroon-2015 --method observer", "does not offer the observer"),
        ("fit centre-observer --method observer --gain beta=-1", "0 or more"),
        ("fit centre-observer --method observer --gain zeta=1", "zeta"),
        ("equilibria cameroon-seir --vary betta", "Did you mean beta?"),
        ("equilibria four-patches --vary theta[Mars]", "Mars"),
    ],
)
def test_bad_input_to_the_other_models(run, line, words):
    assert words in refusal(run(line))
