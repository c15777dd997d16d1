# The configuration of package wire for Open5GS's SMF, on Gx and on N7.
# Give it to pcfd or pcrf with -config. "Real gateways" in docs/wire.md says what
# cannot work even so.

# It answers before its UPF has, and crashes on what follows a removal too soon.
pace: 200ms
# It sends no rule report.
assumeSuccessAfter: 2s
# It shows no restart on N7, but then uses its notification URIs again.
uniqueNotificationUris: true
