# VoLTE and VoNR as in volte.yaml, with the four services of Multimedia Priority
# Service (MPS).
#
# The values are examples: 3GPP leaves them to the operator and the regulator.
# docs/policy.md and docs/mps.md explain each member, and mps.json and
# mps-data.json try this policy.
#
# ARP levels, best first:
#   1    left free
#   2-6  MPS user priorities 1 to 5
#   7    emergency calls
#   9    IMS signalling
#   10   voice
#   11   video and text
#   12   the rest
# Levels 1 to 8 need the serving network's consent (TS 23.501 5.7.2.2). Without
# a roaming agreement, add `roaming: false` to the MPS rows. The profiles cannot
# test it, so withhold a roamer's MPS subscription and actions in the host.

derivation:
  # Non-GBR, so that media which no row knows reserves nothing.
  default: {5qi: 9, arp: 12/NOT_PREEMPT/PREEMPTABLE}
  rows:
    # Rows that test mpsId outrank all the others here, wherever they stand.
    # Replace "*" with your national identifier. These rows believe any AF. To
    # take MPS only from your own, test `peer` as public-safety.yaml does.

    # The user's priority comes as resPrio, and the first row that fits wins.
    # These set no 5QI, so signalling and video keep their own.
    - name: mps priority 1
      match: {mpsId: ["*"], minResPrio: PRIO_16}
      arp: 2/MAY_PREEMPT/NOT_PREEMPTABLE
    - name: mps priority 2
      match: {mpsId: ["*"], minResPrio: PRIO_15}
      arp: 3/MAY_PREEMPT/NOT_PREEMPTABLE
    - name: mps priority 3
      match: {mpsId: ["*"], minResPrio: PRIO_14}
      arp: 4/MAY_PREEMPT/NOT_PREEMPTABLE
    - name: mps priority 4
      match: {mpsId: ["*"], minResPrio: PRIO_13}
      arp: 5/MAY_PREEMPT/NOT_PREEMPTABLE
    # No range, so that an MPS call without a resPrio still has priority.
    - name: mps priority 5
      match: {mpsId: ["*"]}
      arp: 6/MAY_PREEMPT/NOT_PREEMPTABLE

    # These two outrank the signalling row, so they must exclude signalling.
    - name: mps voice
      match: {mpsId: ["*"], medType: [AUDIO], signalling: false}
      5qi: 1
      priorityLevel: 18 # in 5G, scheduled ahead of other voice, which has 20
    # The 5qiMap of pduConnectivity and dts skips MPS rules, so give it here.
    - name: mps data
      match: {mpsId: ["*"], medType: [DATA, APPLICATION, TEXT, MESSAGE], signalling: false}
      5qi: 6

    # The rest is the table of volte.yaml, which gives the reasons.
    - name: emergency
      match: {emergency: true}
      arp: 7/MAY_PREEMPT/NOT_PREEMPTABLE
    - name: signalling
      match: {signalling: true}
      5qi: 5
      arp: 9/NOT_PREEMPT/NOT_PREEMPTABLE
    - name: voice
      match: {medType: [AUDIO]}
      5qi: 1
      arp: 10/MAY_PREEMPT/PREEMPTABLE
    - name: video
      match: {medType: [VIDEO]}
      5qi: 2
      arp: 11/NOT_PREEMPT/PREEMPTABLE
    - name: text
      match: {medType: [TEXT, MESSAGE]}
      5qi: 8
      arp: 11/NOT_PREEMPT/PREEMPTABLE

# In each profile `levels` maps the subscription's mpsPriorityLevel to the level
# that the same user's calls get. Any other user gets the level of `arp`.
mps:
  # Always on for a subscriber, so it adds neither flag. It also lifts ordinary
  # calls, and voice keeps its MAY_PREEMPT: give mpsPriority sparingly.
  pduConnectivity:
    arp: 6/NOT_PREEMPT/PREEMPTABLE
    levels: &userPriorities {1: 2, 2: 3, 3: 4, 4: 5}
    5qiMap: &priorityData {8: 6, 9: 6}

  # Keeps SIP alive, so that a call can be set up. During the call the floor
  # adds MAY_PREEMPT.
  ims:
    arp: 6/NOT_PREEMPT/NOT_PREEMPTABLE
    levels: *userPriorities
    priorityLevel: 9 # 5QI 5 has 10; remove this if signalling is on 69, which has 5

  # Data Transport Service is asked for when needed, so it may pre-empt.
  dts:
    arp: 6/MAY_PREEMPT/NOT_PREEMPTABLE
    levels: *userPriorities
    5qiMap: *priorityData
    afAppIds: [incident-maps] # your applications that have rules of their own

  # No priorityLevel: one that suits 5QI 5 would put chat ahead of voice.
  messaging:
    arp: 6/NOT_PREEMPT/NOT_PREEMPTABLE
    levels: *userPriorities
    5qiMap: *priorityData

# An ordinary call borrows a priority call's ARP only when a bearer is refused.
sharing:
  when: ON_FAILURE

# This acts within one session, on media that the P-CSCF sends with
# prioSharingInd. Between users the radio pre-empts, by the ARPs above.
preemption:
  defaultControl: LEAST_RECENT # the older call is usually the one on hold
  sameQciOnly: true # a victim on another bearer may free nothing
  spareEquals: true # one ordinary call never drops another
  maxVictims: 1 # a request that can never fit costs one flow at most

# At the emergency call's level, because the call is lost with the default flow.
emergency:
  defaultQos: {5qi: 5, arp: 7/MAY_PREEMPT/NOT_PREEMPTABLE}
  floor: true

# MPS by user priority, then emergency calls. Ordinary calls have no row, so
# they keep the default, which on HTTP/2 is 24 (TS 29.500 6.8.4).
messagePriority:
  - {upToLevel: 2, sbi: 2, drmp: 1}
  - {upToLevel: 3, sbi: 3, drmp: 2}
  - {upToLevel: 4, sbi: 4, drmp: 3}
  - {upToLevel: 5, sbi: 5, drmp: 4}
  - {upToLevel: 6, sbi: 6, drmp: 5}
  - {upToLevel: 8, sbi: 10, drmp: 7}

# No edit above that breaks one of these can load.
guarantees:
  - name: nothing drops an emergency call
    for: {emergency: true}
    atLeast: 7/MAY_PREEMPT/NOT_PREEMPTABLE
  - name: priority is for emergency and MPS calls
    for: {emergency: false, without: [mpsId]}
    atMost: 9/MAY_PREEMPT/NOT_PREEMPTABLE
  - name: an MPS call comes before every other
    for: {mpsId: ["*"]}
    outranks: {without: [mpsId]}
