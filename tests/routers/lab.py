"""BIRD routers that speak OSPF, each in a network namespace of its own.

Links are veth pairs that are made inside those namespaces, with addresses that are reserved for documentation. Nothing
touches the machine's own network.
"""

import json
import os
import secrets
import shutil
import subprocess
import time
from contextlib import ExitStack

import pytest

_SETTLED, _PATIENCE = 3, 40
"""Seconds for which no route may change, and that the routers get in all."""
_CONFIGURATION = """
router id {address};
protocol device {{}}
protocol kernel {{ ipv4 {{ export all; }}; merge paths on; }}
protocol ospf v2 {{
    ecmp yes;
    ipv4 {{ import all; export none; }};
    area 0 {{
        stubnet {address}/32;
        {interfaces}
    }};
}}
"""
_INTERFACE = 'interface "link{link}" {{ type ptp; cost {cost}; hello 1; dead 20; retransmit 2; }};'


def _program(name):
    found = shutil.which(name, path=os.pathsep.join([os.environ.get("PATH", ""), "/usr/sbin", "/sbin"]))
    return found or pytest.fail(f"{name} is not installed; Debian has it in bird2 or iproute2")


def _run(*command):
    return subprocess.run(command, check=True, capture_output=True, text=True, timeout=20).stdout


class Lab(ExitStack):
    """Leaving this context ends the routers and removes their namespaces, with the links in them."""

    def __init__(self, folder):
        super().__init__()
        if not hasattr(os, "geteuid") or os.geteuid() != 0:
            pytest.fail("making network namespaces needs root")
        self.ip, self._bird, self._birdc = map(_program, ("ip", "bird", "birdc"))
        self._folder, self._prefix = folder, f"pathround-{secrets.token_hex(4)}"
        self.spaces, self.processes = {}, []

    def start(self, links):
        """`links` are `(router, router, cost)`."""
        self._links, routers = links, list(dict.fromkeys(end for link in links for end in link[:2]))
        self._addresses = {router: f"192.0.2.{number}" for number, router in enumerate(routers, 1)}
        for number, router in enumerate(routers):
            self._make_space(router, f"{self._prefix}-{number}")
        for link, (one, other, _) in enumerate(links):
            near, far = (("name", f"link{link}", "netns", self.spaces[end]) for end in (one, other))
            _run(self.ip, "-n", self.spaces[one], "link", "add", *near, "type", "veth", "peer", *far)
            for host, end in enumerate((one, other), 4 * link + 1):
                self._inside(end, "address", "add", f"198.51.100.{host}/30", "dev", f"link{link}")
                self._inside(end, "link", "set", f"link{link}", "up")
        for router in routers:
            self._start_router(router)

    def next_hops(self):
        """Once the routers agree: for each router and each other, the neighbours that its kernel would forward to."""
        began = since = time.monotonic()
        hops = None
        while time.monotonic() - since < _SETTLED:
            assert time.monotonic() - began < _PATIENCE, "the routers have not converged"
            assert all(process.poll() is None for process in self.processes), "a router has ended"
            now = self._routes() if all(map(self._knows_every_link, self.spaces)) else None
            if now is None or now != hops:
                hops, since = now, time.monotonic()
            time.sleep(0.3)
        return hops

    def _inside(self, router, *arguments):
        return _run(self.ip, "-n", self.spaces[router], *arguments)

    def _make_space(self, router, name):
        try:
            _run(self.ip, "netns", "add", name)
        except subprocess.CalledProcessError as error:
            pytest.skip(f"network namespaces cannot be made here: {error.stderr.strip()}")
        self.callback(_run, self.ip, "netns", "delete", name)
        self.spaces[router] = name

    def _start_router(self, router):
        own = [(link, cost) for link, (*ends, cost) in enumerate(self._links) if router in ends]
        interfaces = "\n".join(_INTERFACE.format(link=link, cost=cost) for link, cost in own)
        text = _CONFIGURATION.format(address=self._addresses[router], interfaces=interfaces)
        (self._folder / f"{router}.conf").write_text(text)
        # The socket's name is relative, since a whole path may be too long for one.
        command = [self.ip, "netns", "exec", self.spaces[router], self._bird, "-f", "-c", f"{router}.conf"]
        self.processes.append(process := subprocess.Popen([*command, "-s", f"{router}.ctl"], cwd=self._folder))
        self.callback(process.wait)
        self.callback(process.kill)

    def _knows_every_link(self, router):
        command = [self._birdc, "-s", f"{router}.ctl", "show", "ospf", "state"]
        state = subprocess.run(command, cwd=self._folder, capture_output=True, text=True, timeout=20).stdout
        return sum(line.split()[::2] == ["router", "metric"] for line in state.splitlines()) == 2 * len(self._links)

    def _routes(self):
        named, hops = {address: router for router, address in self._addresses.items()}, {}
        for router in self.spaces:
            for route in json.loads(self._inside(router, "-json", "route")):
                if named.get(route["dst"], router) != router:
                    links = (
                        self._links[int(hop["dev"].removeprefix("link"))] for hop in route.get("nexthops", [route])
                    )
                    hops[router, named[route["dst"]]] = {end for link in links for end in link[:2]} - {router}
        return hops
