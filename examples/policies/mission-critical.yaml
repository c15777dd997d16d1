# Mission-critical push-to-talk (MCPTT) and video (MCVideo), on a DNN of their
# own. It has no rows for telephony: "emergency" here is an MC emergency call.
#
# The values are examples: 3GPP leaves them to the operator and the agencies.
# docs/policy.md and docs/mps.md explain each member, and mission-critical.json
# tries this policy.
#
# ARP levels. Agree the resPrio ranges with whoever runs the MC server.
#                   resPrio      MCPTT  MCVideo
#   emergency       PRIO_15, 16  2      3
#   imminent peril  PRIO_13, 14  4      5
#   routine         any other    6      7
# The MCS subscription gives 6 to 8, and level 1 is left free. Levels 1 to 8 need
# the serving network's consent (TS 23.501 5.7.2.2), so a roaming agreement must
# cover them.

derivation:
  # Non-GBR, so that media which no row knows reserves nothing.
  default: {5qi: 8, arp: 12/NOT_PREEMPT/PREEMPTABLE}
  rows:
    # Replace "*" with your MC servers' identifiers. These rows believe any AF:
    # public-safety.yaml shows how to test `peer`. No row tests mcsId, so that
    # alone earns nothing.
    #
    # A row that tests an identifier outranks the signalling row, so each one
    # excludes signalling. Otherwise SIP could get a GBR 5QI, or be pre-emptable.

    # The ARP, by urgency. The first row that fits wins. All may take resources
    # from the public, and all but emergency calls yield to a more urgent one.
    - name: mcptt emergency
      match: {mcpttId: ["*"], minResPrio: PRIO_15, signalling: false}
      arp: 2/MAY_PREEMPT/NOT_PREEMPTABLE
    - name: mcvideo emergency
      match: {mcVideoId: ["*"], minResPrio: PRIO_15, signalling: false}
      arp: 3/MAY_PREEMPT/NOT_PREEMPTABLE
    - name: mcptt imminent peril
      match: {mcpttId: ["*"], minResPrio: PRIO_13, signalling: false}
      arp: 4/MAY_PREEMPT/PREEMPTABLE
    - name: mcvideo imminent peril
      match: {mcVideoId: ["*"], minResPrio: PRIO_13, signalling: false}
      arp: 5/MAY_PREEMPT/PREEMPTABLE
    - name: mcptt routine
      match: {mcpttId: ["*"], signalling: false}
      arp: 6/MAY_PREEMPT/PREEMPTABLE
    - name: mcvideo routine
      match: {mcVideoId: ["*"], signalling: false}
      arp: 7/MAY_PREEMPT/PREEMPTABLE

    # The 5QI, by media. It does not depend on urgency, so a call that becomes
    # an emergency stays in its sharing group.
    - name: mcptt voice
      match: {mcpttId: ["*"], medType: [AUDIO], signalling: false}
      5qi: 65
    # Sound goes with its picture.
    - name: mcvideo media
      match: {mcVideoId: ["*"], medType: [VIDEO, AUDIO], signalling: false}
      5qi: 67
    # Control is kept off the media's 5QI. There it could be picked as a victim,
    # which would free little and leave a call on which nobody can talk.
    - name: mcptt floor control
      match: {mcpttId: ["*"], medType: [APPLICATION, CONTROL], signalling: false}
      5qi: 69
    - name: mcvideo transmission control
      match: {mcVideoId: ["*"], medType: [APPLICATION, CONTROL], signalling: false}
      5qi: 69

    # 69 goes with 65, in place of 5 (TS 23.501 5.7.4). During a call the floor
    # lifts it to the call's level.
    - name: signalling
      match: {signalling: true}
      5qi: 69
      arp: 9/NOT_PREEMPT/NOT_PREEMPTABLE

# Priority between calls. `levels` maps the subscription's mcsPriorityLevel, and
# any other user gets the level of `arp`. There is no priorityLevel: 69 already
# has 5, and one as good would put data ahead of voice, which has 7.
mcs:
  # Always on for a subscriber, so it never outranks an urgent call.
  pduConnectivity:
    arp: 8/NOT_PREEMPT/PREEMPTABLE
    levels: &userPriorities {1: 6, 2: 7}
    5qiMap: {8: 70, 9: 70} # mission-critical data

  # Keeps an idle user reachable. The host must mark this DNN as `ims`.
  ims:
    arp: 8/NOT_PREEMPT/NOT_PREEMPTABLE
    levels: *userPriorities

# A user can be in more group calls than a device has bearers. Sharing from the
# start also spares an emergency call a failed first attempt.
sharing:
  when: ALWAYS

# This acts within one session, on media that the MC server sends with
# prioSharingInd. Between users the radio pre-empts, by the ARPs above.
preemption:
  defaultControl: MOST_RECENT # the newest call has least to lose
  sameQciOnly: true # a victim on another bearer may free nothing
  spareEquals: true # one routine call never drops another
  maxVictims: 2 # a request that can never fit costs two flows at most

# Should a call with the service URN sos come on this DNN, its default flow and
# signalling cannot be pre-empted while it lasts.
emergency:
  floor: true

# Emergency, imminent peril, then routine calls and idle subscribers. All beat
# the default, which on HTTP/2 is 24 (TS 29.500 6.8.4).
messagePriority:
  - {upToLevel: 3, sbi: 2, drmp: 1}
  - {upToLevel: 5, sbi: 4, drmp: 3}
  - {upToLevel: 8, sbi: 8, drmp: 6}

# No edit above that breaks one of these can load.
guarantees:
  - name: nothing drops an MCPTT emergency
    for: {mcpttId: ["*"], minResPrio: PRIO_15, signalling: false}
    atLeast: 2/MAY_PREEMPT/NOT_PREEMPTABLE
  - name: nothing drops an MCVideo emergency
    for: {mcVideoId: ["*"], minResPrio: PRIO_15, signalling: false}
    atLeast: 3/MAY_PREEMPT/NOT_PREEMPTABLE
  - name: priority is for MC calls
    for: {without: [mcpttId, mcVideoId]}
    atMost: 9/NOT_PREEMPT/NOT_PREEMPTABLE
