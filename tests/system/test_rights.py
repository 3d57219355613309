"""A deck runs only as someone who meant to submit it, and a refused command changes nothing."""

import os

import pytest
from decks import requests
from harness import needs_root, require_programs, until

pytestmark = needs_root
READER = "readers: [{name: cr0, directory: reader, settle: 1}]\n"


def cards(user):
    return f"$JOB {user.name.upper()}/ACCOUNT:1/OUTPUT:NOLOG\n$PASSWORD HUSH\n$TOPS20\n@true\n$EOJ\n"


def shell(user, line, **options):
    return user.command("sh", "-ec", f"reader=$GALAXY_HOME/reader; {line}", **options)


def rejection(site, name="deck"):
    reader = site.root.home / "reader"
    until(lambda: list(reader.rglob(f"{name}.reason")) and not list(reader.glob(".claimed/*.deck")), "the rejection")
    assert requests(site.root) == []
    return next(reader.rglob(f"{name}.reason")).read_text()


@pytest.fixture
def project(site):
    """A folder in which everybody may write."""
    path = site.folder / "project"
    path.mkdir()
    path.chmod(0o777)
    return path


@pytest.mark.parametrize("running", [True, False], ids=["watched", "unwatched"])
@pytest.mark.parametrize("owner", ["second", "root"])
def test_a_deck_that_another_moves_in_is_refused(site, project, owner, running):
    site.start(READER)
    victim = getattr(site, owner)
    if not running:
        site.root.run("stop")
    shell(victim, f"umask 077; cat >{project}/deck", input=cards(victim))
    shell(site.first, f"mv {project}/deck $reader/")
    site.root.run("start")
    assert "use cp or galaxy read" in rejection(site)
    victim.run("read", "--wait", site.root.home / "reader/rejected/deck")


def test_a_file_that_was_written_there_does_not_vouch_for_one_that_takes_its_name(site, project):
    site.start(READER)
    shell(site.second, f"cat >{project}/deck", input=cards(site.second))
    shell(site.first, f"exec 3>$reader/deck; echo >&3; mv {project}/deck $reader/deck; exec 3>&-")
    assert "nothing shows" in rejection(site)


def test_a_hard_link_whose_first_name_has_gone_is_refused(site, project):
    site.start(READER)
    site.root.opr("SHUTDOWN READER cr0")
    shell(site.second, f"cat >{project}/deck", input=cards(site.second))
    os.link(project / "deck", site.root.home / "reader/deck")
    (project / "deck").unlink()
    site.root.opr("START READER cr0")
    assert "nothing shows" in rejection(site)


@pytest.mark.parametrize("delivery, running", [
    ("cp deck $reader/", True), ("cp deck $reader/", False), ("umask 002; cat deck >$reader/deck", True), ("cp -p deck $reader/", True),
    ("cp -p deck $reader/.deck.x; mv $reader/.deck.x $reader/deck", True), ("cp deck $reader/.x; mv $reader/.x $reader/deck", False),
    ("cp deck $reader/.x; ln $reader/.x $reader/deck; rm $reader/.x", True), ("mv deck $reader/.x; mv $reader/.x $reader/deck", True),
    ("galaxy read deck", True)])
def test_a_deck_that_its_owner_delivers_runs(site, delivery, running):
    site.start(READER)
    if not running:
        site.root.run("stop")
    shell(site.first, f"cat >deck; {delivery}", input=cards(site.first))
    site.root.run("start")
    (request,) = until(lambda: requests(site.root), "the request")
    assert request["owner"] == site.first.name


@pytest.mark.parametrize("harm", ["chmod 666 $deck", "chmod 046 $deck", "chmod 644 $deck; ln $deck kept", "chmod 644 $deck; truncate -s 300M $deck", "no account"])
def test_a_refused_deck_shows_nobody_its_password(site, harm):
    site.start(READER)
    if harm == "no account":
        deck = site.root.write("deck", cards(site.first))
        os.chown(deck, 61999, 61999)
        deck.rename(site.root.home / "reader/deck")
    else:
        shell(site.first, f"deck=$reader/.x; cat >$deck; {harm}; mv $deck $reader/deck", input=cards(site.first))
    assert "SPTDRF" in rejection(site)
    for path in site.root.home.rglob("*"):
        if path.is_file() and b"HUSH" in path.open("rb").read(1 << 22):
            assert harm == "no account" or "300M" in harm
            site.second.command("head", "-c", "1", path, status=1)
    assert "HUSH" not in site.root.opr("SHOW MESSAGES /ALL")


def test_a_personal_reader_that_is_open_to_all_runs_nobody_elses_deck(site, project):
    site.root.configure(f"readers: [{{name: cr0, directory: {project}}}]\n")
    site.root.run("start")
    shell(site.first, f"cat >{project}/deck", input=cards(site.first))
    until((project / "rejected/deck").exists)
    assert "another user's" in (project / "rejected/deck.reason").read_text() and requests(site.root) == []


@pytest.mark.parametrize("who", ["first", "operator"])
def test_commands_for_the_instance_are_refused_whole(site, who):
    site.start()
    user, request = getattr(site, who), site.first.submit("--hold", "--", "true")
    for words in (["stop"], ["stop", "--cancel"], ["reload"], ["backup", "copy.db"]):
        refused = user.run(*words, status=1)
        assert refused.stderr.startswith("?only ") and refused.stdout == ""
    assert site.first.show(request)["state"] == "held" and not list(user.work.iterdir())
    site.root.run("stop")
    assert "not running" in user.run("stop").stdout and "only" in user.run("stop", "--cancel", status=1).stderr


def test_the_service_account_cannot_stop_what_root_started(site):
    require_programs("setpriv")
    site.start()
    request = site.first.submit("--hold", "--", "true")
    site.root.command("setpriv", "--reuid", site.service, "galaxy", "stop", "--cancel", status=1)
    assert site.first.show(request)["state"] == "held"


def test_reload_does_not_claim_what_the_daemons_refuse(galaxy):
    galaxy.run("start")
    galaxy.configure("spool: elsewhere\n")
    assert "only at a restart" in galaxy.run("reload", status=1).stderr


def test_stop_does_not_claim_to_have_cancelled_what_it_could_not_reach(galaxy):
    request = galaxy.submit("--hold", "--", "true")
    galaxy.run("stop")
    galaxy.configure("streams: lots\n")
    assert "galaxy.yaml:1" in galaxy.run("stop", "--cancel", status=3).stderr
    galaxy.configure("")
    assert galaxy.show(request)["state"] == "held"


def test_backup_says_when_there_is_nothing_to_copy(galaxy):
    assert "no queues" in galaxy.run("backup", "copy.db", status=1).stderr and not list(galaxy.work.iterdir())


def test_a_priority_from_the_operator_gives_its_owner_no_further_runs(site):
    site.start()
    once, again = (site.first.submit("--hold", "--", "true") for _ in range(2))
    site.operator.run("modify", once, again, "--priority", 50)
    site.first.run("release", once)
    assert site.first.finish(once)["priority"] == 50
    assert "lowered to 20" in site.first.run("rerun", once).stderr + site.first.run("modify", again, "--every", "1h").stderr
    assert [site.first.show(each)["priority"] for each in (once, again)] == [20, 20]


def test_root_does_not_run_a_users_own_instance(site):
    site.first.env["GALAXY_HOME"] = site.root.env["GALAXY_HOME"] = str(site.first.work / "home")
    site.first.run("start")
    site.first.run("stop")
    assert "root does not run it" in site.root.run("queue", status=3).stderr


def test_only_an_operator_forces_a_job_or_sets_the_streams(site):
    site.start("streams: 0\n")
    job = site.first.submit("--", "id", "-un")
    for words in (["force", job], ["streams", 1]):
        assert "only an operator" in site.first.run(*words, status=1).stderr
    assert site.first.run("streams").stdout == "0\n"
    site.operator.run("force", job)
    assert site.first.finish(job)["state"] == "succeeded" and site.first.log(job) == site.first.name + "\n"
