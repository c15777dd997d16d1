package main

var (
	dtsClause   = clause{"TS 29.212 4.5.19.1.4", "TS 29.512 4.2.6.2.12.4"}
	dtsAFClause = clause{"TS 29.214 4.4.11", "TS 29.514 4.2.2.12.2"}
)

var dtsCases = []testCase{
	{"dts/enable", "MPS for DTS raises the default flow", dtsClause, claiming(dts), fixed, func(t *trial) {
		_, before := t.raiseByDTS(enableDTS)
		t.prefer(defaultFlow("is at a better level than "+before.String(), func(q qos) bool { return q.outranks(before.priority) }))
	}},
	{"dts/disable", "The default flow is as before when DTS is disabled", dtsClause, claiming(dts), fixed, func(t *trial) {
		a, before := t.raiseByDTS(enableDTS)
		t.update(a, dtsRequest(disableDTS))
		t.expect(defaultIs(before))
	}},
	{"dts/success-told", "The AF hears that the default flow was updated", dtsAFClause, claiming(dts), fixed, func(t *trial) {
		a, _ := t.raiseByDTS(enableDTS)
		t.expect(t.toldOfSuccess(a, qosUpdated), notTold(a, qosNotUpdated))
	}},
	{"dts/failure-told", "The AF hears that the gateway refused the update", clause{"TS 29.212 4.5.19.1.4, TS 29.214 4.4.11", "TS 29.512 4.2.6.2.12.4, TS 29.514 4.2.2.12.2"}, claiming(dts), fixed, func(t *trial) {
		t.openForDTS()
		if bit, needed := featureTables[t.generation][gatewaySide][featSessionReports]; needed && !t.opened.has(bit) {
			t.skip("without the feature %s an SMF cannot report the refusal", featSessionReports)
		}
		t.session.locked(func() { t.session.gateway.refuseDefault = true })
		a := t.start(dtsRequest(enableDTS))
		t.expect(told(a, qosNotUpdated), notTold(a, qosUpdated))
	}},
	{"dts/authorize", "AUTHORIZE_AND_ENABLE goes by the subscription", dtsAFClause, claiming(dts), fixed, func(t *trial) {
		if t.profile.MPSAuthorized {
			t.raiseByDTS(authorizeDTS)
			return
		}
		before := t.openForDTS()
		t.refusedWith(dtsRequest(authorizeDTS), notAuthorized)
		t.expect(defaultIs(before))
	}},
	{"dts/af-ends", "The default flow is as before when the AF session ends", clause{"TS 29.214 4.4.4", "TS 29.514 4.2.4.2"}, claiming(dts), leftOpen, func(t *trial) {
		a, before := t.raiseByDTS(enableDTS)
		t.hangUp(a)
		t.expect(defaultIs(before))
	}},
	{"dts/two-afs", "The default flow stays up until the last AF disables DTS", dtsClause, claiming(dts), leftOpen, func(t *trial) {
		a, before := t.raiseByDTS(enableDTS)
		raised := t.defaultQoS()
		b := t.start(a.request)
		t.update(a, dtsRequest(disableDTS))
		t.expect(defaultIs(raised))
		t.update(b, a.request)
		t.expect(defaultIs(before))
	}},
	{"dts/not-on-ims", "DTS leaves the default flow of an IMS session alone", dtsAFClause, claiming(dts), leftOpen, func(t *trial) {
		t.open(t.profile.IMSDNN)
		before := t.defaultQoS()
		t.ask(t.newCall(), dtsRequest(enableDTS))
		t.expect(defaultIs(before))
	}},
}

func dtsRequest(a action) request { return request{action: a} }

// openForDTS opens a data session, and returns its default QoS.
func (t *trial) openForDTS() qos {
	t.open(t.profile.DataDNN)
	before := t.defaultQoS()
	if before.level == 1 {
		t.skip("the default flow has %s, which nothing outranks", before)
	}
	return before
}

// raiseByDTS enables DTS, and returns the AF with the default flow's earlier QoS.
// The clause leaves the values open, so any change counts that is not for a worse level.
func (t *trial) raiseByDTS(a action) (*call, qos) {
	before := t.openForDTS()
	c := t.start(dtsRequest(a))
	t.require(defaultFlow("is raised from "+before.String(), func(q qos) bool { return q != before && !before.outranks(q.priority) }))
	return c, before
}
