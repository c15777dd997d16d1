# A public-safety network with two classes of user, which also carries the public's
# telephony. It takes push-to-talk (MCPTT) calls only from its own MC server.
#
# The values are examples: 3GPP leaves them to the operator and the agencies.
# docs/policy.md explains each member, and public-safety.json tries this policy.
#
# The host must give two things that no AF can:
#   category  the subscriber's class: "primary" for police, fire and ambulance, and
#             "extended" for those who support them, such as utilities
#   peer      the AF's name, once it has authenticated it: "mcx" for the MC server
# The example servers authenticate nobody and so name no peer. Under this policy
# they refuse every MCPTT call.
#
# ARP levels, best first:
#   2   an MCPTT emergency of either class
#   4   other MCPTT calls of primary users
#   5   emergency calls from the public
#   6   other MCPTT calls of extended users
#   8   telephony of primary users
#   9   signalling
#   10  telephony of everybody else
#   12  the rest

derivation:
  default: {5qi: 9, arp: 12/NOT_PREEMPT/PREEMPTABLE}
  rows:
    # These rows test an identifier, so they outrank the row for emergency calls.
    # Those that give less than it does must exclude such calls.
    - name: mcptt signalling
      match: {mcpttId: ["*"], peer: [mcx], signalling: true, emergency: false}
      5qi: 69
      arp: 9/NOT_PREEMPT/NOT_PREEMPTABLE
    - name: mcptt emergency
      match: {mcpttId: ["*"], peer: [mcx], category: [primary, extended], minResPrio: PRIO_15}
      arp: 2/MAY_PREEMPT/NOT_PREEMPTABLE
    - name: mcptt primary
      match: {mcpttId: ["*"], peer: [mcx], category: [primary], emergency: false}
      arp: 4/MAY_PREEMPT/PREEMPTABLE
    - name: mcptt extended
      match: {mcpttId: ["*"], peer: [mcx], category: [extended], emergency: false}
      arp: 6/MAY_PREEMPT/PREEMPTABLE
    # Last in its rank, it gets what the rows above have left: another AF, or a user
    # of neither class. An emergency call is never refused, and only loses its mcpttId.
    - name: other mcptt
      match: {mcpttId: ["*"]}
      refuse: true

    - name: mcptt voice
      match: {mcpttId: ["*"], medType: [AUDIO], signalling: false}
      5qi: 65
    - name: mcptt floor control
      match: {mcpttId: ["*"], medType: [APPLICATION, CONTROL]}
      5qi: 69

    - name: emergency
      match: {emergency: true}
      arp: 5/MAY_PREEMPT/NOT_PREEMPTABLE
    - name: signalling
      match: {signalling: true}
      5qi: 5
      arp: 9/NOT_PREEMPT/NOT_PREEMPTABLE
    # A class narrows a row and does not raise its rank, so the narrow row comes first.
    - name: primary voice
      match: {medType: [AUDIO], category: [primary]}
      arp: 8/MAY_PREEMPT/PREEMPTABLE
    - name: voice
      match: {medType: [AUDIO]}
      5qi: 1
      arp: 10/NOT_PREEMPT/PREEMPTABLE

# Keeps the default flow and signalling up during an MCPTT call on the IMS DNN.
mcs:
  ims: {arp: 8/NOT_PREEMPT/NOT_PREEMPTABLE}

# mission-critical.yaml gives the reasons for these two.
sharing:
  when: ALWAYS
preemption:
  defaultControl: MOST_RECENT
  sameQciOnly: true
  spareEquals: true
  maxVictims: 2

emergency:
  defaultQos: {5qi: 5, arp: 5/MAY_PREEMPT/NOT_PREEMPTABLE}
  floor: true

messagePriority:
  - {upToLevel: 2, sbi: 2, drmp: 1}
  - {upToLevel: 5, sbi: 4, drmp: 3}
  - {upToLevel: 8, sbi: 8, drmp: 6}

# No edit above that breaks one of these can load.
guarantees:
  - name: nothing drops an emergency call
    for: {emergency: true}
    atLeast: 5/MAY_PREEMPT/NOT_PREEMPTABLE
  - name: priority is for users who have a class
    for: {emergency: false, without: [category]}
    atMost: 9/NOT_PREEMPT/NOT_PREEMPTABLE
  - name: an AF without a name gets no MCPTT priority
    for: {emergency: false, without: [peer]}
    atMost: 8/MAY_PREEMPT/NOT_PREEMPTABLE
  - name: primary users come before the routine calls of extended ones
    for: {mcpttId: ["*"], peer: [mcx], category: [primary], signalling: false}
    outranks: {category: [extended], maxResPrio: PRIO_14, emergency: false}
