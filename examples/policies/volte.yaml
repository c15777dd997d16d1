# VoLTE and VoNR, with video and emergency calls.
#
# The values are examples: 3GPP leaves them to the operator. docs/policy.md
# explains each member, and volte.json and volte-emergency.json try this policy.
#
# ARP levels, best first:
#   1-6  left free for priority services (see mps.yaml)
#   7    emergency calls
#   9    IMS signalling
#   10   voice
#   11   video and text
#   12   the rest
# Ordinary calls stay within 9 to 15, which also hold for a roamer
# (TS 23.501 5.7.2.2).

derivation:
  # Non-GBR, so that media which no row knows reserves nothing.
  default: {5qi: 9, arp: 12/NOT_PREEMPT/PREEMPTABLE}
  rows:
    # This row outranks those below. It sets no 5QI, so the signalling, voice
    # and video of an emergency call each keep their own.
    - name: emergency
      match: {emergency: true}
      arp: 7/MAY_PREEMPT/NOT_PREEMPTABLE

    # First in its rank, as a signalling component can have a medType too. Make
    # it equal to the IMS DNN's subscribed QoS, and it rides the default flow.
    - name: signalling
      match: {signalling: true}
      5qi: 5
      arp: 9/NOT_PREEMPT/NOT_PREEMPTABLE

    # In a full cell voice displaces video, and yields to an emergency call.
    - name: voice
      match: {medType: [AUDIO]}
      5qi: 1
      arp: 10/MAY_PREEMPT/PREEMPTABLE

    # Worse than voice, so that a video call loses its picture first.
    - name: video
      match: {medType: [VIDEO]}
      5qi: 2
      arp: 11/NOT_PREEMPT/PREEMPTABLE

    # Real-time text and chat are too small and bursty to reserve a rate for.
    - name: text
      match: {medType: [TEXT, MESSAGE]}
      5qi: 8
      arp: 11/NOT_PREEMPT/PREEMPTABLE

# An ordinary call borrows an emergency call's ARP only when a bearer is refused.
sharing:
  when: ON_FAILURE

# This acts within one session, on media that the P-CSCF sends with
# prioSharingInd. Between users the radio pre-empts, by the ARPs above.
preemption:
  defaultControl: LEAST_RECENT # the older call is usually the one on hold
  sameQciOnly: true # a victim on another bearer may free nothing
  spareEquals: true # one ordinary call never drops another
  maxVictims: 1 # a request that can never fit costs one flow at most

# An emergency session ignores the subscription. Its default flow is at the
# call's level, because the call is lost with it. On an ordinary session the
# floor lifts the default flow and signalling while the call lasts.
emergency:
  defaultQos: {5qi: 5, arp: 7/MAY_PREEMPT/NOT_PREEMPTABLE}
  floor: true

# Gets emergency calls through an overloaded core. Ordinary calls have no row,
# so they keep the default, which on HTTP/2 is 24 (TS 29.500 6.8.4).
messagePriority:
  - {upToLevel: 8, sbi: 10, drmp: 7}

# No edit above that breaks one of these can load.
guarantees:
  - name: nothing drops an emergency call
    for: {emergency: true}
    atLeast: 7/MAY_PREEMPT/NOT_PREEMPTABLE
  - name: priority is for emergency calls
    for: {emergency: false}
    atMost: 9/MAY_PREEMPT/NOT_PREEMPTABLE
