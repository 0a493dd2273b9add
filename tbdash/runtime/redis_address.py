"""Reads TBDASH_REDIS_URL once for both the cache and the queue, whose libraries would each read it in their own way.

No message quotes any part of it: in a mistyped URL, any part can be a piece of the password.
"""

import os
import re
import ssl
from collections.abc import Callable
from dataclasses import dataclass, field
from ipaddress import IPv6Address
from typing import Any
from urllib.parse import parse_qsl, quote, unquote

from tbdash.locale import _
from tbdash.runtime import settings
from tbdash.runtime.errors import InputError

EXAMPLE = "redis://HOST:6379/0"
URL = re.compile(
    r"(?P<scheme>rediss?|unix)://(?:(?P<login>[^/?#]*)@)?(?P<server>[^/?#]*)(?P<path>[^?]*)\??(?P<query>.*)",
    re.IGNORECASE | re.DOTALL,
)
SERVER = re.compile(r"(?:\[(?P<ipv6>[^\]]+)\]|(?P<name>(?:[\w-]{1,63}(?:\.|(?=:|$)))*))(?::(?P<port>[0-9]{0,5}))?")
LONGEST_WAIT_SECONDS = 86_400


def _count(text: str) -> int:
    if not 0 <= int(text) < 2**31:
        raise ValueError
    return int(text)


def _seconds(text: str) -> float:
    if not 0 < float(text) <= LONGEST_WAIT_SECONDS:
        raise ValueError
    return float(text)


def _switch(text: str) -> bool:
    off, on = ("0", "f", "false", "n", "no", "off"), ("1", "t", "true", "y", "yes", "on")
    return (off + on).index(text.lower()) >= len(off)


def _verification(text: str) -> ssl.VerifyMode:
    return ssl.VerifyMode[f"CERT_{text.upper().removeprefix('CERT_')}"]


# By redis-py's names. Each function raises ValueError or KeyError for a value that is not allowed.
OPTIONS: dict[str, Callable[[str], object]] = {
    **dict.fromkeys(("username", "password", "client_name"), str),
    **dict.fromkeys(("db", "health_check_interval", "max_connections"), _count),
    **dict.fromkeys(("socket_timeout", "socket_connect_timeout"), _seconds),
    **dict.fromkeys(("socket_keepalive", "retry_on_timeout", "ssl_check_hostname"), _switch),
    **dict.fromkeys(("ssl_ca_certs", "ssl_ca_path", "ssl_ca_data", "ssl_ciphers"), str),
    **dict.fromkeys(("ssl_certfile", "ssl_keyfile", "ssl_password"), str),
    "ssl_cert_reqs": _verification,
    "ssl_min_version": lambda text: ssl.TLSVersion(int(text)),
    "protocol": {"2": 2, "3": 3}.__getitem__,
}


@dataclass(frozen=True, repr=False)
class Address:
    scheme: str
    place: str
    """The host and port, or the socket's path."""
    username: str = ""
    password: str = ""
    db: int = 0
    tls: dict[str, Any] = field(default_factory=dict)
    options: dict[str, Any] = field(default_factory=dict)

    def url(self) -> str:
        """Without the database and options, and encoded so that every library reads the same."""
        login = f"{quote(self.username, safe='')}:{quote(self.password, safe='')}@"
        return f"{self.scheme}://{login}{self.place}"


def check() -> None:
    """For the start of a command. It does not connect, since Redis may come later."""
    if url := settings.redis_url():
        _check_tls(parse(url).tls)


def missing() -> InputError:
    return InputError(_("Set TBDASH_REDIS_URL to the address of Redis, as {example}.", example=EXAMPLE))


def parse(url: str) -> Address:
    if not (parts := URL.fullmatch(url)):
        raise missing()
    try:
        url.encode()
        if "#" in url:
            raise ValueError
        return _address(parts)
    except ValueError:
        pass
    except InputError:
        if "@" not in parts["path"] + parts["query"]:  # or else a / or ? in the password ended the host too early
            raise
    raise InputError(
        _(
            "TBDASH_REDIS_URL has a character that must be encoded. In a password, write / as %2F, ? as %3F, "
            "# as %23 and % as %25."
        )
    )


def _address(parts: re.Match[str]) -> Address:
    scheme, options = parts["scheme"].lower(), _options(parts["query"])
    if scheme != "unix":
        place = _host_and_port(parts["server"])
        if not re.fullmatch(r"/*[0-9]{0,9}/*", parts["path"]):
            message = _("TBDASH_REDIS_URL must have the number of a database after the port, as in {example}.")
            raise InputError(message.format(example=EXAMPLE))
        options.setdefault("db", int(parts["path"].strip("/") or 0))
    elif parts["path"].strip("/") and parts["server"] in ("", "localhost"):
        place = quote(unquote(parts["path"], errors="strict"))
    else:
        raise InputError(
            _("TBDASH_REDIS_URL must have the whole path of the socket, as in {example}.", example="unix:///PATH")
        )

    tls = {name: options.pop(name) for name in list(options) if name.startswith("ssl_")}
    if scheme == "rediss":
        tls = {"ssl_cert_reqs": ssl.CERT_REQUIRED, "ssl_check_hostname": True} | tls
    elif tls:
        raise InputError(_("TBDASH_REDIS_URL has options for TLS, but does not use TLS. Begin it with rediss://."))
    username, _colon, password = (parts["login"] or "").partition(":")
    login = {name: options.pop(name, "") for name in ("username", "password")}
    return Address(
        scheme,
        place,
        username=unquote(username, errors="strict") or login["username"],
        password=unquote(password, errors="strict") or login["password"],
        db=options.pop("db", 0),
        tls=tls,
        options=options,
    )


def _host_and_port(server: str) -> str:
    try:
        if (parts := SERVER.fullmatch(server)) and 0 < (port := int(parts["port"] or 6379)) < 2**16:
            host = f"[{IPv6Address(parts['ipv6'])}]" if parts["ipv6"] else parts["name"] or "localhost"
            return f"{host}:{port}"
    except ValueError:
        pass
    message = _("The host or port in TBDASH_REDIS_URL is not valid. Write it as {example}.")
    raise InputError(message.format(example="redis://:PASSWORD@HOST:6379/0"))


def _options(query: str) -> dict[str, Any]:
    options: dict[str, Any] = {}
    for name, text in parse_qsl(query, keep_blank_values=True, errors="strict"):
        if name not in OPTIONS:
            message = _("TBDASH_REDIS_URL has an unknown option after its question mark. Use only these: {options}.")
            raise InputError(message.format(options=", ".join(sorted(OPTIONS))))
        try:
            if text:
                options.setdefault(name, OPTIONS[name](text))
        except (ValueError, KeyError):
            message = _(
                "An option in TBDASH_REDIS_URL has a value that is not allowed. Give a timeout as seconds above 0, "
                "a count as a whole number, a switch as true or false, and ssl_cert_reqs as required or none."
            )
            raise InputError(message) from None
    return options


def _check_tls(tls: dict[str, Any]) -> None:
    if not tls:
        return
    context = ssl.SSLContext(ssl.PROTOCOL_TLS_CLIENT)
    try:
        if any(authorities := [tls.get(name) for name in ("ssl_ca_certs", "ssl_ca_path", "ssl_ca_data")]):
            context.load_verify_locations(*authorities)
        if "ssl_ca_path" in tls:
            os.listdir(tls["ssl_ca_path"])
        if "ssl_certfile" in tls or "ssl_keyfile" in tls:
            context.load_cert_chain(tls.get("ssl_certfile", ""), tls.get("ssl_keyfile"), tls.get("ssl_password", ""))
        if "ssl_ciphers" in tls:
            context.set_ciphers(tls["ssl_ciphers"])
    except (OSError, ValueError, TypeError):
        message = _(
            "A certificate, key or cipher in TBDASH_REDIS_URL cannot be used. Give ssl_ca_certs, ssl_certfile and "
            "ssl_keyfile as the paths of PEM files that this user can read."
        )
        raise InputError(message) from None
