"""Hosts in network namespaces, joined by a bridge that leads nowhere else. Needs root."""

import os
import subprocess
import sys

from live import Process

_ROS = {
    'ROS_AUTOMATIC_DISCOVERY_RANGE': 'SUBNET',
    'FASTDDS_BUILTIN_TRANSPORTS': 'UDPv4',  # shared memory would bypass the network
}


def _run(command, script=None):
    subprocess.run(command.split(), input=script, text=True, check=True)


class Network:
    def __init__(self, folder):
        self._folder, self._namespaces, self.processes = folder, {}, []

    def connect(self, hosts):
        hub = self._add('hub')
        _run(f'ip -n {hub} link add br0 up type bridge mcast_snooping 0')
        for number, host in enumerate(hosts, 1):
            space = self._add(host)
            _run(f'ip -n {hub} link add port{number} type veth peer name eth0 netns {space}')
            _run(f'ip -n {hub} link set port{number} master br0 up')
            for step in (
                f'address add 10.77.0.{number}/24 dev eth0',
                'link set lo up',
                'link set eth0 up',
                'route add 224.0.0.0/4 dev eth0',
            ):
                _run(f'ip -n {space} {step}')

    def lose(self, hosts, percent):
        """Drop a share of the packets that reach each host from the others."""
        rule = f'iifname eth0 numgen random mod 100 <= {percent - 1} drop'
        chain = f'chain loss {{ type filter hook input priority 0; {rule}; }}'
        for host in hosts:
            script = f'flush ruleset\ntable ip lossy {{\n{chain}\n}}\n'
            _run(f'ip netns exec {self._namespaces[host]} nft -f -', script)

    def start(self, host, *arguments):
        command = ['ip', 'netns', 'exec', self._namespaces[host], sys.executable, *arguments]
        self.processes.append(Process(command, self._folder / f'{len(self.processes)}.log', _ROS))
        return self.processes[-1]

    def close(self):
        """Return the exit status of each process."""
        try:
            return [process.interrupt() for process in self.processes]
        finally:
            for space in self._namespaces.values():
                _run(f'ip netns delete {space}')

    def _add(self, host):
        space = f'lfr-{os.getpid()}-{host}'
        _run(f'ip netns add {space}')
        self._namespaces[host] = space
        return space
