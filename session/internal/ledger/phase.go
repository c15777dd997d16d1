package ledger

// Phase is where a rule or the default flow stands with the gateway.
type Phase uint8

// The phases. Wanted and Recovering end within the step that starts them.
const (
	// Wanted: the flow is new, and nothing has been sent.
	Wanted Phase = iota + 1
	// InForce: the gateway has what is wanted.
	InForce
	// Refused: the gateway has refused what is wanted, and keeps what it had.
	Refused
	// InFlight: a version awaits its report, and no request for this flow does.
	InFlight
	// InFlightRefused: likewise, but what is wanted by now was refused earlier.
	InFlightRefused
	// Outstanding: a version awaits its report, and so does a request.
	Outstanding
	// OutstandingRefused: likewise, but what is wanted by now was refused earlier.
	OutstandingRefused
	// Recovering: the request has failed, and is retried or given up.
	Recovering
	phaseCount
)

// event is what moves a flow from phase to phase.
type event uint8

const (
	sentOnRequest event = iota // a request changed the flow, and it is sent
	sent                       // it is sent for others, or sent again
	matched                    // the gateway has what is wanted, or is getting it
	heldBack                   // what is wanted was refused, and is not sent again
	settled                    // the version in flight has its answer, and nothing more is tried
	failed                     // the version in flight is refused, and its request may be retried
	eventCount
)

// life holds every change of phase. An event that a row lacks changes nothing.
// A flow that is removed, lost or given up for good leaves with its ledger.
var life = [phaseCount][eventCount]Phase{
	Wanted:             {sentOnRequest: Outstanding, sent: InFlight},
	InForce:            {sentOnRequest: Outstanding, sent: InFlight, heldBack: Refused},
	Refused:            {sentOnRequest: Outstanding, sent: InFlight, matched: InForce},
	InFlight:           {sentOnRequest: Outstanding, heldBack: InFlightRefused, settled: InForce},
	InFlightRefused:    {sentOnRequest: Outstanding, sent: InFlight, matched: InFlight, settled: Refused},
	Outstanding:        {heldBack: OutstandingRefused, settled: InForce, failed: Recovering},
	OutstandingRefused: {sentOnRequest: Outstanding, sent: Outstanding, matched: Outstanding, settled: Refused, failed: Recovering},
	Recovering:         {sent: Outstanding, settled: InForce},
}

func (p *Phase) on(e event) {
	if next := life[*p][e]; next != 0 {
		*p = next
	}
}

// InFlight reports whether the latest version has no answer yet.
func (p Phase) InFlight() bool { return p >= InFlight && p <= OutstandingRefused }

// Outstanding reports whether a request for the flow has no answer yet.
func (p Phase) Outstanding() bool { return p >= Outstanding }

// Unsettled reports whether the gateway has refused what is wanted.
func (p Phase) Unsettled() bool {
	return p == Refused || p == InFlightRefused || p == OutstandingRefused
}

// PhaseOf returns the phase between steps that has these properties.
func PhaseOf(inFlight, outstanding, unsettled bool) Phase {
	p := InForce
	switch {
	case inFlight && outstanding:
		p.on(sentOnRequest)
	case inFlight:
		p.on(sent)
	}
	if unsettled {
		p.on(heldBack)
	}
	return p
}
