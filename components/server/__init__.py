"""What stands around every request: headers, the proxy, the log and the probes."""
