import json
import urllib.request

import ifaddr
import segno

from tbdash.cli.server import announce
from tests.deployment.serving import CALLBACK, call, serving

HALVES = {"█": (0, 0), "▀": (0, 1), "▄": (1, 0), " ": (1, 1)}  # 1 is dark
BORDER = 4


def with_interfaces(monkeypatch, **addresses):
    adapters = [ifaddr.Adapter(name, name, [ifaddr.IP(ip, 24, name)]) for name, ip in addresses.items()]
    monkeypatch.setattr(ifaddr, "get_adapters", lambda: adapters)


def test_the_room_gets_the_likeliest_address_and_its_code(monkeypatch, capsys):
    ips = {"lo": "127.0.0.1", "virbr0": "192.168.1.1", "eth0": "10.0.0.5", "wlan0": "192.168.43.2"}
    with_interfaces(monkeypatch, **ips, eth1="169.254.3.3", eth2=("2001:db8::1", 0, 0))
    announce("0.0.0.0", 8050)
    own, room, *code, wired, virtual = capsys.readouterr().out.splitlines()
    for line, name in ((own, "lo"), (room, "wlan0"), (wired, "eth0"), (virtual, "virbr0")):
        assert f"http://{ips[name]}:8050/" in line
    rows = [[HALVES[sign][half] for sign in line][BORDER:-BORDER] for line in code for half in (0, 1)]
    expected = [list(row) for row in segno.make_qr("http://192.168.43.2:8050/").matrix]
    assert rows[BORDER : BORDER + len(expected)] == expected


def test_a_machine_on_no_network_says_so(monkeypatch, capsys):
    with_interfaces(monkeypatch, lo="127.0.0.1")
    announce("0.0.0.0", 8050)
    assert "no network" in capsys.readouterr().out


def test_a_server_on_loopback_invites_nobody(monkeypatch, capsys):
    with_interfaces(monkeypatch, wlan0="192.168.43.2")
    announce("127.0.0.1", 8050)
    assert len(capsys.readouterr().out.splitlines()) == 1


def test_waitress_serves_the_page_and_tells_the_operator_from_a_proxy():
    opener = urllib.request.build_opener(urllib.request.ProxyHandler({}))
    with serving(hidden=("gunicorn",)) as address:
        origin = address.rstrip("/")
        with opener.open(f"{origin}/_dash-dependencies") as reply:
            assert reply.headers["Server"] == "waitress"
            body = json.dumps(call(json.load(reply), {"study": "cameroon-seir", "tab": "scenarios"})).encode()
        for more in ({}, {"X-Forwarded-For": "192.0.2.7"}):
            headers = {"Content-Type": "application/json", "Origin": origin, **more}
            with opener.open(urllib.request.Request(origin + CALLBACK, body, headers)) as reply:
                assert (b'"update:' in reply.read()) == (not more)
