# The schemas, in the words of the Schema type. Anchors stand in for $ref, so each
# schema that is printed stands alone.

parts:
  - &text {type: string}
  - &flag {type: boolean}
  - &texts {type: array, items: *text}
  - &id {type: string, maxLength: 256, pattern: '\S', example: '"a"'}
  - &count {type: integer, min: 0}
  - &octet {type: integer, min: 0, max: 255}
  - &duration {type: string, pattern: '^(0|([0-9.]+(ns|us|ms|s|m|h))+)$', example: '"2s"'}
  - &rate {type: string, pattern: '^[0-9]+(\.[0-9]+)? ?[KMGTk]?bps$', example: '"64 Kbps"'}
  - &numbered {pattern: '^[0-9]{1,3}$', example: '"1"'}
  - &qci {type: integer, min: 1, max: 254, example: "9", about: "The 5QI, or the QCI in 4G. Values from 128 are the operator's own."}
  - &level {type: integer, min: 1, max: 15, example: "12"}
  - &override {type: integer, min: 1, max: 127, about: "Overrides the 5QI's own scheduling level. 1 is the best. It is no part of the ARP."}
  - &capability {type: string, enum: [NOT_PREEMPT, MAY_PREEMPT]}
  - &vulnerability {type: string, enum: [PREEMPTABLE, NOT_PREEMPTABLE]}
  - &control {type: string, enum: [MOST_RECENT, LEAST_RECENT, HIGHEST_BW]}
  - &resPrio
    type: string
    enum: [PRIO_1, PRIO_2, PRIO_3, PRIO_4, PRIO_5, PRIO_6, PRIO_7, PRIO_8, PRIO_9, PRIO_10, PRIO_11, PRIO_12, PRIO_13, PRIO_14, PRIO_15, PRIO_16]
  - &arp
    about: The Allocation and Retention Priority, as text or as the object of TS 29.571.
    example: '"12/NOT_PREEMPT/PREEMPTABLE"'
    anyOf:
      - {type: string, pattern: '^([1-9]|1[0-5])(/(NOT_PREEMPT|MAY_PREEMPT)(/(PREEMPTABLE|NOT_PREEMPTABLE))?)?$', example: '"5/MAY_PREEMPT/PREEMPTABLE"'}
      - *level
      - type: object
        required: [priorityLevel]
        members:
          priorityLevel: {<<: *level, about: "1 is the best. Levels 1 to 8 are for priority services."}
          preemptCap: {<<: *capability, about: "Whether it may take the resources of flows at a worse level. The default is NOT_PREEMPT."}
          preemptVuln: {<<: *vulnerability, about: "Whether it may lose its resources to a flow at a better level. The default is PREEMPTABLE."}
  - &qos
    type: object
    required: [5qi, arp]
    example: '{"5qi": 9, "arp": "12/NOT_PREEMPT/PREEMPTABLE"}'
    members: {5qi: *qci, arp: *arp, priorityLevel: *override}

  - &ids {type: array, minItems: 1, items: *id}
  - &match
    type: object
    about: The row applies if all of these tests pass. With none, it applies to everything.
    members: &tests
      mpsId: {<<: *ids, about: 'MPS identifiers, whole, or "*" for any. A rule that matches is an MPS rule.'}
      mcsId: {<<: *ids, about: 'MCS identifiers, whole, or "*" for any. A rule that matches is an MC rule.'}
      mcpttId: {<<: *ids, about: 'MCPTT identifiers, whole, or "*" for any. A rule that matches is an MC rule.'}
      mcVideoId: {<<: *ids, about: 'MCVideo identifiers, whole, or "*" for any. A rule that matches is an MC rule.'}
      gcsId: {<<: *ids, about: 'GCS identifiers of Rx, whole, or "*" for any.'}
      afAppId: {<<: *ids, about: 'Application identifiers, whole, or "*" for any. That of a component replaces that of its AF session.'}
      qosReference: {<<: *ids, about: 'QoS references, whole, or "*" for any.'}
      medType:
        about: Media types, or "*" for any that is given.
        type: array
        minItems: 1
        items: {type: string, enum: [AUDIO, VIDEO, DATA, APPLICATION, CONTROL, TEXT, MESSAGE, OTHER, "*"]}
      minResPrio: {<<: *resPrio, about: "The least reservation priority. PRIO_16 is the best, and none given is PRIO_1."}
      maxResPrio: {<<: *resPrio, about: "The greatest reservation priority."}
      minSessionResPrio: {<<: *resPrio, about: "The least priority of the AF session itself, whatever the component says."}
      maxSessionResPrio: {<<: *resPrio, about: "The greatest priority of the AF session itself."}
      emergency: {<<: *flag, about: "Whether the service URN is sos or one of its kinds."}
      signalling: {<<: *flag, about: "Whether the flow is the AF's own signalling."}
      roaming: {<<: *flag, about: "Whether the user is in a visited network."}
      dnn: {<<: *ids, about: 'DNNs or APNs, in any case and with or without the operator identifier, or "*" for any.'}
      slice:
        <<: *ids
        about: Slices, as "1" or "1-00000a", or "*" for any.
        items: {type: string, pattern: '^(\*|[0-9]{1,3}(-[0-9A-Fa-f]{6})?)$', example: '"1-00000a"'}
      plmn:
        <<: *ids
        about: Serving networks, each as its MCC and MNC, or "*" for any.
        items: {type: string, pattern: '^(\*|[0-9]{5,6})$', example: '"00101"'}
      ratType: {<<: *ids, about: 'Kinds of access by their N7 names, such as NR, EUTRA and WLAN, or "*" for any.'}
      category: {<<: *ids, about: 'Classes of subscriber, or "*" for any. An emergency session has none.'}
      peer: {<<: *ids, about: 'The names that the host gives to AFs that it has authenticated, or "*" for any.'}
      mpsPriority: {<<: *flag, about: "The subscription's flag for MPS."}
      mcsPriority: {<<: *flag, about: "The subscription's flag for MCS."}
  - &selection
    type: object
    example: "{}"
    members:
      <<: *tests
      without:
        about: Keys for which the requests have no value.
        type: array
        items: {type: string, enum: [mpsId, mcsId, mcpttId, mcVideoId, gcsId, afAppId, qosReference, dnn, slice, plmn, ratType, category, peer, medType]}
  - &peers {<<: *ids, about: 'Only these AFs may enable it, by the names that the host gives them. "*" is any that has a name.'}
  - &profileMembers
    arp: {<<: *arp, about: "Merged with the flow's ARP, which therefore never gets worse."}
    levels: {type: object, keys: *numbered, values: *level, about: "Replaces the level of arp, by the priority level of the subscription."}
    5qiMap: {type: object, keys: {<<: *numbered, example: '"8"'}, values: *qci, about: "Replaces a flow's 5QI by another of the same resource type."}
    priorityLevel: *override
  - &profile {type: object, required: [arp], members: *profileMembers}

  - &plmn
    type: object
    about: The network.
    required: [mcc, mnc]
    example: '{"mcc": "001", "mnc": "01"}'
    members:
      mcc: {type: string, pattern: '^[0-9]{3}$', example: '"001"', about: "The mobile country code."}
      mnc: {type: string, pattern: '^[0-9]{2,3}$', example: '"01"', about: "The mobile network code, with any leading zero."}
  - &nid {type: string, pattern: '^[0-9A-Fa-f]{11}$', example: '"000007ed9d5"', about: "The identifier of a non-public network."}
  - &ecgi
    type: object
    about: The identity of an LTE cell.
    required: [plmnId, eutraCellId]
    members:
      plmnId: *plmn
      eutraCellId: {type: string, pattern: '^[0-9A-Fa-f]{7}$', example: '"0000101"', about: "7 hexadecimal digits."}
      nid: *nid
  - &ncgi
    type: object
    about: The identity of an NR cell.
    required: [plmnId, nrCellId]
    members:
      plmnId: *plmn
      nrCellId: {type: string, pattern: '^[0-9A-Fa-f]{9}$', example: '"000000101"', about: "9 hexadecimal digits."}
      nid: *nid
  - &tai
    type: object
    about: The identity of a tracking area.
    required: [plmnId, tac]
    members:
      plmnId: *plmn
      tac: {type: string, pattern: '^([0-9A-Fa-f]{2}){2,3}$', example: '"0001"', about: "4 hexadecimal digits in EPS, and 6 in 5GS."}
      nid: *nid

  - &subscription
    type: object
    about: The user's MPS and MCS data for the DNN.
    members:
      mpsPriority: {<<: *flag, about: "Holds priority PDU connectivity for MPS."}
      mpsPriorityLevel: {<<: *octet, about: "Selects among the levels of each MPS profile."}
      mcsPriority: {<<: *flag, about: "Holds priority PDU connectivity for MCS."}
      mcsPriorityLevel: {<<: *octet, about: "Selects among the levels of each MCS profile."}
      imsSignallingPrio: {<<: *flag, about: "Holds IMS priority, on the IMS DNN."}
      mpsOnDemand: {<<: *flag, about: "The user may ask for MPS, but does not have it all the time."}
      category: {<<: *id, about: "The subscriber's class, which rows can test."}
  - &vplmnQos
    type: object
    open: true
    about: The most that a visited network takes for the default flow.
    members:
      5qi: *qci
      add5QiList: {type: array, items: *qci, about: "Other 5QIs that it takes."}
      arp: *arp
      5qiPL: *override
  - &roaming {<<: *flag, about: "Whether the user is in a visited network."}
  - &access
    dnn: {<<: *id, about: "The DNN or APN."}
    slice: {type: string, pattern: '^[0-9]{1,3}(-[0-9A-Fa-f]{6})?$', example: '"1"', about: 'The slice, as "1" or "1-00000a".'}
    plmn: {type: string, pattern: '^[0-9]{5,6}$', example: '"00101"', about: "The MCC and MNC of the serving network."}
    ratType: {<<: *id, about: "The kind of access by its N7 name, such as NR."}
  - &flowStatus {type: string, enum: [ENABLED-UPLINK, ENABLED-DOWNLINK, ENABLED, DISABLED, REMOVED], about: "The gate, or REMOVED."}
  - &null {type: "null"}
  - &component
    type: object
    open: true
    delta: true
    others: [mirBwDl, mirBwUl, rrBw, rsBw, codecs]
    members:
      medCompN: {<<: *count, about: "The component's number."}
      medType: {type: string, enum: [AUDIO, VIDEO, DATA, APPLICATION, CONTROL, TEXT, MESSAGE, OTHER], about: "The kind of media."}
      resPrio: {<<: *resPrio, about: "Replaces the AF session's priority."}
      afAppId: {<<: *id, about: "Replaces the AF session's application."}
      qosReference: {<<: *id, about: "Names a QoS that is agreed with the operator."}
      preemptCap: {<<: *capability, about: "The AF's suggestion."}
      preemptVuln: {<<: *vulnerability, about: "The AF's suggestion."}
      prioSharingInd: {type: string, enum: [ENABLED, DISABLED], about: "Whether it may share an ARP, and so pre-empt and be pre-empted."}
      prioSharingClass: {<<: *id, about: "It shares only within its class."}
      marBwUl: {<<: *rate, about: "The maximum rate of the uplink."}
      marBwDl: {<<: *rate, about: "The maximum rate of the downlink."}
      fStatus: *flowStatus
      medSubComps:
        type: object
        about: Its flows, by key. Null removes one.
        values:
          anyOf:
            - *null
            - type: object
              open: true
              delta: true
              others: [ethfDescs, marBwDl, marBwUl]
              members:
                fNum: {<<: *count, about: "The flow's number."}
                fDescs: {<<: *texts, about: "Its packet filters."}
                fStatus: *flowStatus
                flowUsage: {type: string, enum: [NO_INFO, RTCP, AF_SIGNALLING], about: "AF_SIGNALLING makes the component a signalling rule."}
  - &af {<<: *id, about: "The name of the AF session."}
  - &ruleID {<<: *id, about: "The rule's id."}
  - &server {<<: *id, about: "The MC server that asks."}
  - &requestID {<<: *id, about: "The request's name among those of its server."}
  - &requestKey {type: object, required: [server, id], members: {server: *server, id: *requestID}}
  - &rates
    type: object
    values:
      type: object
      members:
        ul: {<<: *count, about: "The uplink, in bits a second."}
        dl: {<<: *count, about: "The downlink, in bits a second."}

files:
  policy: &policy
    title: pccprio policy
    about: Which QoS a flow gets, which calls share an ARP, and which call may be dropped.
    type: object
    required: [derivation]
    members:
      derivation:
        about: The table that gives each media component its 5QI and ARP (TS 29.513 7.3.3).
        type: object
        required: [default]
        example: '{"default": {"5qi": 9, "arp": "12/NOT_PREEMPT/PREEMPTABLE"}}'
        members:
          default:
            <<: *qos
            about: Gives whatever no matching row sets.
            members: {5qi: *qci, arp: *arp}
          rows:
            about: >-
              Rows rank by the strongest thing that they test: override, mpsId, an MC or GCS identifier, emergency, afAppId, a
              reservation priority, qosReference, the rest. Within a rank the first wins.
            type: array
            maxItems: 10000
            items:
              type: object
              example: "{}"
              needs: {priorityLevel: [5qi]}
              members:
                name: {type: string, maxLength: 256, about: "Shown in reasons and warnings."}
                refuse: {<<: *flag, about: "Refuses the requests for which no better row sets an ARP. Such a row sets nothing."}
                override: {<<: *flag, about: "The row outranks all others."}
                match: *match
                5qi: *qci
                priorityLevel: *override
                arp: *arp
                acceptSuggestions: {<<: *flag, about: "The AF's preemptCap and preemptVuln replace the flags of this row's ARP."}
      sharing:
        about: Priority sharing among the calls of one session.
        type: object
        members:
          when: {type: string, enum: [ALWAYS, ON_FAILURE, NEVER], about: "When the members of a group take the shared ARP. The default is ALWAYS. NEVER also ends pre-emption."}
      preemption:
        about: Which of a session's rules is dropped when a request for one that shares fails.
        type: object
        members:
          mode: {type: string, enum: [CONTROL_INFO, VULNERABILITY_INDICATOR, "OFF"], about: "The procedure that picks victims. The default is CONTROL_INFO."}
          defaultControl: {<<: *control, about: "Picks among victims of one level, if no AF has said how."}
          sameQciOnly: {<<: *flag, about: "Spares rules of another 5QI, which may free nothing."}
          spareEquals: {<<: *flag, about: "Spares rules at the failed rule's own level."}
          maxVictims: {<<: *count, about: "The most rules that one request may cost. 0, the default, is no limit."}
          failureCodes:
            about: The N7 failure codes that start pre-emption. The default is RES_ALLO_FAIL alone.
            type: array
            minItems: 1
            items: {type: string, example: '"RES_ALLO_FAIL"'}
      mps:
        about: What each service of MPS does to the flows that it raises. One without a profile has no effect.
        type: object
        members:
          pduConnectivity: {<<: *profile, about: "Held by mpsPriority. It raises the default flow and every rule but MPS rules."}
          ims: {<<: *profile, about: "Held on the IMS DNN by imsSignallingPrio or an MPS call. It raises the default flow and signalling."}
          dts:
            <<: *profile
            about: The Data Transport Service, which an AF enables. It raises the default flow and the rules in afAppIds.
            members:
              <<: *profileMembers
              afAppIds: {type: array, items: *id, about: 'The applications whose rules it raises. "*" is every rule.'}
              peers: *peers
          messaging:
            <<: *profile
            about: MPS for Messaging, which an AF enables. It raises signalling and MESSAGE media.
            members: {<<: *profileMembers, peers: *peers}
      mcs:
        about: The same for mission-critical services.
        type: object
        members:
          pduConnectivity: {<<: *profile, about: "Held by mcsPriority. It raises the default flow and every rule but MC rules."}
          ims: {<<: *profile, about: "Held on the IMS DNN by imsSignallingPrio or an MC call. It raises the default flow and signalling."}
      emergency:
        about: For emergency sessions and calls.
        type: object
        members:
          defaultQos: {<<: *qos, about: "Takes the place of the subscribed default QoS on an emergency DNN."}
          floor: {<<: *flag, about: "An emergency call lifts the default flow and signalling to its level, and makes them not pre-emptable."}
      messagePriority:
        about: The priority of a session's messages, by its best ARP level. Rows are in rising order of level.
        type: array
        items:
          type: object
          required: [upToLevel, sbi, drmp]
          members:
            upToLevel: {<<: *level, example: "1", about: "The row covers ARP levels up to this one."}
            sbi: {type: integer, min: 0, max: 31, example: "2", about: "The 3gpp-Sbi-Message-Priority. 0 is the best."}
            drmp: {type: integer, min: 0, max: 15, example: "1", about: "The DRMP of Diameter. 0 is the best."}
      guarantees:
        about: What must hold of the derived ARP for every request. A policy loads only if all are proved.
        type: array
        maxItems: 1000
        items:
          type: object
          example: '{"atLeast": 15}'
          members:
            name: {type: string, maxLength: 256, about: "Shown in errors."}
            for: {<<: *selection, about: "The requests that it is about. With no test, all of them."}
            atLeast: {<<: *arp, about: "Each request is as good as this ARP, in its level and in both flags. Give one of atLeast, atMost and outranks."}
            atMost: {<<: *arp, about: "No request is better than this ARP, in its level or in either flag."}
            outranks: {<<: *selection, about: "Each request has a better level than every one of these."}

  arbitrator: &arbitrator
    title: pccprio arbitrator
    about: The cells and MC servers among which an arbitrator shares out capacity.
    type: object
    required: [cells, servers]
    members:
      threshold: {<<: *octet, about: "The highest priority that needs no arbitration. Here the higher priority wins."}
      cells:
        about: The capacity of each cell, in the operator's unit.
        type: object
        minProperties: 1
        example: '{"a": 1}'
        keys: *id
        values: {<<: *count, example: "1"}
      servers:
        about: The MC servers that may ask.
        type: object
        minProperties: 1
        example: '{"a": {}}'
        keys: *id
        values:
          type: object
          members:
            cells: {type: array, minItems: 1, items: {<<: *id, example: ""}, example: "", about: "The cells that it serves. Leave it out for all."}
            maxPriority: {<<: *octet, about: "The highest priority that it may ask for. Leave it out for any."}
      defaultCapacity: {<<: *count, about: "For a request that gives none. The default is 1."}
      queueDepth: {<<: *count, about: "The most requests that wait. The default is 1024, and 0 is no queue."}
      maxLease: {<<: *duration, about: "Caps every lease. Without it, a server that fails keeps its grants for good."}
      maxWait: {<<: *duration, about: "How long a request may wait."}

  areas: &areas
    title: pccprio table of cells
    about: Where the arbitrator's cells are, so that a request can name an area.
    type: object
    required: [cells]
    members:
      cells:
        about: The cells.
        type: array
        minItems: 1
        maxItems: 1000000
        items:
          type: object
          required: [id, position, radius]
          members:
            id: {<<: *id, about: "The cell's name in the arbitrator's configuration."}
            ecgi: *ecgi
            ncgi: *ncgi
            tai: *tai
            position:
              about: The centre of the disc that the cell covers.
              type: object
              open: true
              required: [lat, lon]
              example: '{"lat": 59.33, "lon": 18.07}'
              members:
                lat: {type: number, min: -90, max: 90, example: "59.33", about: "Degrees north."}
                lon: {type: number, min: -180, max: 180, example: "18.07", about: "Degrees east."}
            radius: {type: number, max: 10000000, example: "500", about: "The radius of the disc in metres, above 0."}

  wire:
    title: pccprio wire
    about: The timers and defaults of the conversation with a session's peers.
    type: object
    members:
      answerTimeout: {<<: *duration, about: "How long a peer has to answer. The default is 3s."}
      firstPause: {<<: *duration, example: '"500ms"', about: "Comes before a second try, and doubles with each further one. The default is 500ms."}
      longestPause: {<<: *duration, example: '"24h"', about: "The longest pause between tries. The default is 30s."}
      noticeTries: {<<: *octet, about: "How often an AF is sent a notice that it does not answer. The default is 6."}
      giveUpAfter: {<<: *duration, pattern: '^(off|0|([0-9.]+(ns|us|ms|s|m|h))+)$', about: "Ends a session whose gateway gives only silence or passing errors for this long, unless it is off. The default is 15m."}
      checkAfter: {<<: *duration, pattern: '^(off|0|([0-9.]+(ns|us|ms|s|m|h))+)$', about: "Asks the gateway about a session of which it has said nothing for this long, unless it is off. The default is 12h."}
      pace: {<<: *duration, example: '"200ms"', about: "For a fragile gateway: removals, changes and installs go apart, with this pause after each answer."}
      assumeSuccessAfter: {<<: *duration, about: "For a gateway that reports no success: what it has not refused after this long is in force."}
      linger: {<<: *duration, about: "How long an ended conversation still answers. The default is 2m."}
      defaultQos: {<<: *qos, about: "For a gateway that gives no subscribed one. It cannot be GBR. The default is 5QI 9 at level 12."}
      defaultRates: {type: object, keys: *numbered, values: *rate, about: "By 5QI, the rate of a GBR rule whose AF gives none."}
      minPrecedence: {<<: *count, about: "The first precedence that rules may have. The default is 1."}
      maxPrecedence: {<<: *count, about: "The last precedence that rules may have. The default is 254."}
      imsDnns: {type: array, items: *id, about: "The DNNs or APNs of IMS. The default is ims."}
      emergencyDnns: {type: array, items: *id, about: "The DNNs or APNs for emergencies. The default is sos."}
      emergencyWithoutUrn: {<<: *flag, about: "Every AF session on an emergency session is an emergency, with or without a service URN."}
      uniqueNotificationUris: {<<: *flag, about: "A session is over when another comes with its notification URI."}
      numericIds: {<<: *flag, about: "Rules have numbers as their names at the gateway."}
      homePlmns:
        about: The operator's own networks, each as its MCC and MNC. Any other is roaming.
        type: array
        items: {type: string, pattern: '^[0-9]{5,6}$', example: '"00101"'}

  scenario:
    title: pccprio scenario
    about: Steps of one session or one arbitrator, and what each should give.
    type: object
    required: [steps]
    members:
      title: {<<: *text, about: "What the scenario shows."}
      clauses: {<<: *texts, about: "The clauses of the specifications that it tests."}
      policy: {<<: *policy, about: "The policy. `pccprio test -policy` puts the deployed one in its place."}
      session:
        about: What is known of the session when it starts.
        type: object
        example: '{"defaultQos": {"5qi": 9, "arp": "12/NOT_PREEMPT/PREEMPTABLE"}}'
        members:
          defaultQos: {<<: *qos, about: "The subscribed QoS of the default flow. Only an emergency session can do without."}
          ims: {<<: *flag, about: "The DNN is the one for IMS."}
          emergency: {<<: *flag, about: "The DNN is one for emergencies."}
          roaming: *roaming
          <<: *access
          subscription: *subscription
          vplmnQos: *vplmnQos
      arbitrator: {<<: *arbitrator, about: "The arbitrator's configuration, in place of policy and session."}
      cellTable: {<<: *areas, about: "Where the arbitrator's cells are."}
      steps:
        about: Each step has exactly one event.
        type: array
        maxItems: 100000
        example: "[]"
        items:
          type: object
          members:
            note: {<<: *text, about: "Shown with the step."}
            authorize:
              about: An AF creates or updates its AF session. This is an N5 body, plus af.
              type: object
              open: true
              others: [ascRespData]
              required: [af]
              members:
                af: *af
                peer: {<<: *id, about: "The name that the host gives the AF."}
                ascReqData:
                  about: The service information (TS 29.514). What it omits keeps its value.
                  type: object
                  open: true
                  delta: true
                  others: [aspId, evSubsc, notifUri, sponId]
                  members:
                    mpsId: {<<: *id, about: "The MPS identifier."}
                    mcsId: {<<: *id, about: "The MCS identifier."}
                    mcpttId: {<<: *id, about: "The MCPTT identifier."}
                    mcVideoId: {<<: *id, about: "The MCVideo identifier."}
                    gcsId: {<<: *id, about: "The GCS identifier of Rx."}
                    afAppId: {<<: *id, about: "The application."}
                    servUrn: {<<: *id, about: "The service URN. sos marks an emergency call."}
                    resPrio: {<<: *resPrio, about: "The reservation priority. PRIO_16 is the best."}
                    preemptControlInfo: {<<: *control, about: "Picks among victims of one level."}
                    sipForkInd: {type: string, enum: [SINGLE_DIALOGUE, SEVERAL_DIALOGUES], about: "Whether the call has forked."}
                    mpsAction:
                      about: Starts or ends a service of MPS.
                      type: string
                      enum:
                        - DISABLE_MPS_FOR_DTS
                        - ENABLE_MPS_FOR_DTS
                        - AUTHORIZE_AND_ENABLE_MPS_FOR_DTS
                        - AUTHORIZE_AND_ENABLE_MPS_FOR_AF_SIGNALLING
                        - ENABLE_MPS_FOR_MESSAGING_FOR_AF_SIGNALLING
                        - DISABLE_MPS_FOR_MESSAGING_FOR_AF_SIGNALLING
                    medComponents:
                      about: The media components, by key. Each becomes the rule af/key, and null removes one.
                      type: object
                      values: {anyOf: [*null, *component]}
            release:
              about: An AF session ends, or an MC server gives up a request.
              type: object
              members: {af: *af, server: *server, id: *requestID}
            report:
              about: The gateway reports on rules, as on N7.
              type: object
              members:
                ruleReports:
                  about: The reports.
                  type: array
                  items:
                    type: object
                    open: true
                    others: [ranNasRelCauses]
                    required: [pccRuleIds, ruleStatus]
                    members:
                      pccRuleIds: {<<: *ids, example: '["a/1"]', about: "The rules."}
                      ruleStatus: {type: string, enum: [ACTIVE, INACTIVE], example: '"ACTIVE"', about: "Whether the gateway has them."}
                      failureCode: {type: string, example: '"RES_ALLO_FAIL"', about: "Why it refused or lost them."}
                      contVers: {type: array, items: *count, about: "The versions that it reports on."}
                repPolicyCtrlReqTriggers: {<<: *texts, about: "Why the gateway reports."}
                defaultQos: {type: string, enum: [SUCCESS, FAILURE], about: "What became of the default QoS."}
            confirm: {type: object, about: "All that is in flight succeeded."}
            setRule:
              about: Sets a rule of the PCF's own.
              type: object
              required: [id]
              members:
                id: *ruleID
                5qi: *qci
                arp: *arp
                afAppId: {<<: *id, about: "The application."}
                signalling: {<<: *flag, about: "It is a signalling rule."}
                defQosFlowIndication: {<<: *flag, about: "It is bound to the default flow."}
            removeRule: {type: object, required: [id], members: {id: *ruleID}, about: "Removes a rule of the PCF's own."}
            subscription: {<<: *subscription, about: "The whole new subscription."}
            defaultQos: {<<: *qos, about: "The new subscribed QoS of the default flow."}
            policy: {<<: *policy, about: "The whole new policy."}
            roaming: {type: object, members: {roaming: *roaming, vplmnQos: *vplmnQos}, about: "The user is now in this network."}
            access: {type: object, members: *access, about: "The whole new network and access. The DNN and the slice stay if they are left out."}
            resync: {type: object, about: "Sends again what was refused and is still wanted."}
            resend:
              about: The last decision may not have arrived.
              type: object
              members: {remove: {<<: *texts, about: "Its removals."}}
            end:
              about: The session is over.
              type: object
              members: {cause: {<<: *text, about: "As pduSessRelCause on N7."}}
            at: {<<: *duration, about: "For an arbitrator: the time since the start."}
            request:
              about: An MC server asks for capacity, in cells, an area or both.
              type: object
              required: [server, id, priority]
              members:
                server: *server
                id: *requestID
                priority: {<<: *octet, example: "200", about: "The higher wins."}
                cells: {<<: *texts, about: "The cells, by name."}
                area:
                  about: The union of its parts. It needs a table of cells.
                  type: object
                  members:
                    geographicAreas: {type: array, items: {type: object, open: true}, about: "Shapes, each a GeographicArea of TS 29.572."}
                    ecgis: {type: array, items: {<<: *ecgi, open: true}, about: "LTE cells."}
                    ncgis: {type: array, items: {<<: *ncgi, open: true}, about: "NR cells."}
                    tais: {type: array, items: {<<: *tai, open: true}, about: "Tracking areas."}
                capacity: {<<: *count, about: "How much, in each cell."}
                service: {<<: *text, about: "Such as MCPTT. It decides nothing."}
                preempt: {<<: *flag, about: "It may revoke grants of a lower priority."}
                queue: {<<: *flag, about: "It may wait."}
                lease: {<<: *duration, about: "How long the grant lasts."}
            renew: {<<: *requestKey, about: "An MC server renews a lease."}
            tick: {type: object, about: "Only time passes."}
            rebase: {type: object, about: "The arbitrator's clock was wrong. Every deadline keeps the time that it had left."}
            expect:
              about: Each member must equal that of the result. Lists compare in any order, except queue.
              type: object
              members:
                error: {type: string, enum: [INVALID, NOT_AUTHORIZED, UNKNOWN, LIMIT, ENDED], about: "The step is refused. Any other error is a mismatch."}
                message: {<<: *text, about: "The text of the error."}
                install: {<<: *texts, about: "The ids of the rules to send."}
                remove: {<<: *texts, about: "The ids of the rules to remove."}
                sendDefault: {<<: *flag, about: "Whether to send the default QoS."}
                notify: {<<: *texts, about: "The notifications, such as PREEMPTED b/1."}
                rules: {type: object, values: *qos, about: "The QoS of every rule, by id."}
                defaultQos: {<<: *qos, about: "The QoS of the default flow."}
                rates: {<<: *rates, about: "The maximum rate of every rule, by id."}
                guaranteed: {<<: *rates, about: "The guaranteed rate of every GBR rule, by id."}
                causes:
                  about: The cause for each AF session that is told to terminate.
                  type: object
                  values: {type: string, enum: [ALL_SDF_DEACTIVATION, PDU_SESSION_TERMINATION, PS_TO_CS_HO, INSUFFICIENT_QOS_FLOW_RESOURCES]}
                messagePriority:
                  about: The priority of the messages, or null for none.
                  anyOf:
                    - *null
                    - type: object
                      required: [sbi, drmp]
                      members:
                        sbi: {type: integer, min: 0, max: 31, example: "2", about: "On HTTP/2."}
                        drmp: {type: integer, min: 0, max: 15, example: "1", about: "On Diameter."}
                unsettled: {<<: *texts, about: "The ids of the unsettled rules, and default."}
                bearers: {type: integer, about: "How many bearers it takes, with the default one."}
                reasons:
                  about: All reasons of the decision.
                  type: array
                  items:
                    type: object
                    members:
                      rule: {<<: *text, about: "The rule that it is about."}
                      af: {<<: *text, about: "The AF session that it is about."}
                      request: {<<: *text, about: "The request that it is about."}
                      code: {<<: *text, about: "A code that never changes."}
                      text: {<<: *text, about: "The reason in words."}
                      clause: {<<: *text, about: "The specification and clause."}
                events: {<<: *texts, about: "The arbitrator's events, such as GRANTED ptt/r1."}
                informed: {<<: *texts, about: "The other servers that are told."}
                granted: {<<: *texts, about: "The grants that stand afterwards."}
                queue: {<<: *texts, about: "The requests that wait afterwards, in order."}
