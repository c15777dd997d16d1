package main

import (
	"path/filepath"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func TestShippedPoliciesPassWithTheirProfiles(t *testing.T) {
	t.Parallel()
	all := together{t: t}
	defer all.Wait()
	for name, shown := range map[string]string{
		"volte": "emergency/wins", "mps": "mps/default-flow", "mission-critical": "preempt/most-recent", "public-safety": "emergency/wins",
	} {
		all.onBoth(name, func(t *testing.T, g generation) {
			path := "profiles/" + name + ".json"
			profile, err := loadProfile(path)
			require.NoError(t, err)
			got := probeJSON(t, g, server(t, g, "../../policies/"+name+".yaml"), "-profile", path, "-timeout", patience)
			assert.Equal(t, exitOK, got.status, got.Causes)
			assert.Equal(t, []int{0, 0, len(profile.Accepted)}, []int{got.Totals.Failed, got.Totals.Remarked, got.Totals.Accepted})
			assert.Equal(t, passed, got.of(t, shown).Verdict)
		})
	}
}

// A verdict, and a part of what the probe says with it.
type expected struct {
	verdict verdict
	says    string
}

// Each case has a target of its own, so that all sit out their timeouts at once.
func TestImitations(t *testing.T) {
	t.Parallel()
	pass, silence := expected{passed, ""}, expected{failed, "it has heard nothing"}
	both := file(t, `{"services": ["signalling", "emergency", "emergencyPriority"], "amPolicy": true}`)
	all := together{t: t}
	defer all.Wait()
	for _, target := range []struct {
		name       string
		generation generation
		start      func(*testing.T) string
		shipped    map[string]expected // with the profile of that name
		claimed    map[string]expected // with one that claims more
	}{
		{"open5gs-pcrf", gxRx, func(t *testing.T) string { return new(imitatedPCRF).start(t) }, map[string]expected{
			"call/rule": pass, "call/no-session": pass, "call/session-ends": pass, "call/refused": silence, "call/lost": silence,
			"call/allocated":   {failed, "held its report of success back, since the target did not arm Event-Trigger 22"},
			"call/own-rule":    {failed, `precedence 1, and the wider rule "af.probe.example;`},
			"features/gateway": pass, "features/gateway-withholds": pass,
			"features/af":           {failed, "an answer without them"},
			"features/af-withholds": {skipped, "no feature at all on Rx"},
			"emergency/priority":    pass, "emergency/may-preempt": pass, "emergency/protected": pass, "emergency/default-flow": pass,
			"emergency/own-rule":   {failed, "its rule has precedence 1"},
			"emergency/only":       {failed, "the answer 2001"},
			"emergency/identities": {failed, "the identity 001010000000001"},
			"emergency/no-imsi":    {failed, "the answer 5005"},
		}, map[string]expected{"features/signalling": {failed, "no feature"}}},

		{"open5gs-pcf", n7N5, func(t *testing.T) string { return imitatePCF(t, true).address() }, map[string]expected{
			"call/rule": pass, "call/session-ends": pass,
			"call/no-session":            {failed, "the answer 404"},
			"call/allocated":             {failed, "since the target did not arm SUCC_RES_ALLO"},
			"call/refused":               {failed, "the gateway's report is accepted"},
			"call/lost":                  {failed, "the answer 400"},
			"call/own-rule":              {failed, "its rule has precedence 1"},
			"emergency/own-rule":         {failed, "its rule has precedence 1"},
			"features/gateway":           {failed, "an answer without them"},
			"features/gateway-withholds": {skipped, "no feature at all on N7"},
			"features/af":                {failed, "suppFeat in ascReqData"},
			"features/af-withholds":      pass,
			"emergency/priority":         pass, "emergency/may-preempt": pass, "emergency/protected": pass, "emergency/default-flow": pass,
		}, map[string]expected{
			"features/emergency": pass, "features/signalling": {failed, "the answer 400"}, "emergency/only": {failed, "the answer 201"},
		}},

		{"free5gc", n7N5, func(t *testing.T) string { return imitatePCF(t, false).address() }, map[string]expected{
			"call/rule":         {remarked, "an ARP without"},
			"call/no-session":   pass,
			"call/session-ends": {remarked, "an ARP without"},
			"call/allocated":    {failed, "the target armed SUCC_RES_ALLO, but did not name the rule in lastReqRuleData"},
			"call/refused":      silence, "call/lost": silence,
			"call/own-rule":           {failed, "precedence 26, and the wider rule"},
			"features/gateway":        pass,
			"features/af-withholds":   {skipped, "no feature at all on N5"},
			"delivery/install-failed": {failed, "within 8s of a message that was refused by a busy gateway"},
			"delivery/removal-failed": {failed, "there are rules for A"},
			"delivery/last-change":    {skipped, "without the feature PatchCorrection"},
			"delivery/last-notice":    {skipped, "do not get a rule each"},
		}, map[string]expected{
			"features/emergency": {failed, "no feature"}, "emergency/priority": {failed, "got:    QCI 1, 8/"},
		}},
	} {
		for profile, cases := range map[string]map[string]expected{"profiles/" + target.name + ".json": target.shipped, both: target.claimed} {
			for name, want := range cases {
				all.run(target.name+" "+name, func(t *testing.T) {
					got := probeJSON(t, target.generation, target.start(t), "-profile", profile, "-timeout", patience, "-recovery", patience, "-run", only(name))
					c := got.of(t, name)
					assert.Equal(t, want.verdict, c.Verdict, c.details()+got.stderr)
					assert.Contains(t, c.details(), want.says)
					assert.Empty(t, got.LeftBehind)
				})
			}
		}
	}
}

// Open5GS's PCF goes down on a session with no IMSI.
func TestTargetThatGoesDown(t *testing.T) {
	t.Parallel()
	got := probeJSON(t, n7N5, imitatePCF(t, true).address(), "-run", "emergency/(priority|no-imsi)")
	assert.Equal(t, exitCouldNotTest, got.status)
	assert.Equal(t, totals{Passed: 1, NotRun: 1}, got.Totals)
	assert.Contains(t, got.Error, "the target has stopped answering, during emergency/no-imsi: ")
	assert.Contains(t, transcript(got.Messages), "with no IMSI")
}

func TestAMPolicyAssociation(t *testing.T) {
	t.Parallel()
	target := imitatePCF(t, false)
	requireCouldNotTest(t, probeJSON(t, n7N5, target.address()), `400 USER_UNKNOWN; give the target the subscriber 001010000000001`)
	assert.Contains(t, probeJSON(t, n7N5, target.address()).Error, `set "amPolicy"`)

	got := probeJSON(t, n7N5, target.address(), "-profile", "profiles/free5gc.json", "-run", "call/(rule|session-ends|reused-by)|features/(af|gateway)$")
	assert.Equal(t, totals{Passed: 4, Remarked: 1}, got.Totals, "the ARP without flags is remarked on once")
	target.mu.Lock()
	defer target.mu.Unlock()
	assert.Empty(t, target.registered)
}

func TestPeerThatReopens(t *testing.T) {
	t.Parallel()
	probeJSON(t, gxRx, (&imitatedPCRF{reopens: true}).start(t), "-run", "call/rule").requireAllPass(t)
}

func TestMistakesInSetUp(t *testing.T) {
	t.Parallel()
	all := together{t: t}
	defer all.Wait()
	for _, host := range []string{"gateway.probe.example", "af.probe.example"} {
		all.run(host+" is no peer", func(t *testing.T) {
			got := probeJSON(t, gxRx, (&imitatedPCRF{stranger: host}).start(t))
			requireCouldNotTest(t, got, "CER of "+host+": the answer 3010; the target must know that host as a peer")
			assert.Empty(t, got.LeftBehind)
		})
	}
	all.onBoth("nothing listens", func(t *testing.T, g generation) {
		// No test can come to listen at the near end of a connection that is open.
		listener := listen(t)
		requireCouldNotTest(t, probeJSON(t, g, dial(t, listener).LocalAddr().String()), "check that the target runs")
	})
	all.run("no callback arrives", func(t *testing.T) {
		target := startProxy(t, n7N5, server(t, n7N5, examplePolicy), on(pushed, func(m *passing) { m.swallow = true }))
		requireCouldNotTest(t, probeJSON(t, n7N5, target.address, "-timeout", patience), "must be able to reach the address of -listen")
	})
	all.run("an agent has no route for Rx", func(t *testing.T) {
		target := startProxy(t, gxRx, server(t, gxRx, examplePolicy), on(afAnswer, func(m *passing) { m.put(resultField, resultField, enum("", 3002)) }))
		requireCouldNotTest(t, probeJSON(t, gxRx, target.address), "the answer 3002, so the target is overloaded, or an agent")
	})
	all.onBoth("a DNN is unknown", func(t *testing.T, g generation) {
		profile := file(t, `{"dataDnn": "web", "dataDefaultQos": {"5qi": 1, "arp": "9/NOT_PREEMPT/PREEMPTABLE"}}`) // a GBR default is refused
		got := probeJSON(t, g, server(t, g, examplePolicy), "-profile", profile, "-run", "features/dts|dts/enable|emergency/only")
		assert.Equal(t, exitCouldNotTest, got.status)
		assert.Equal(t, totals{Passed: 1, NotRun: 2}, got.Totals)
		assert.Contains(t, got.Error, `with the DNN "web", or name yours in the profile`)
	})
}

func withoutFeatures(m *passing) {
	if m.kind == afAnswer || m.kind == openAnswer {
		m.put(featuresField, featuresField, enum("0", 0))
	}
}

func TestTargetWithNoPriorityAtAll(t *testing.T) {
	t.Parallel()
	onBoth(t, func(t *testing.T, g generation) {
		target := startProxy(t, g, server(t, g, examplePolicy), func(m *passing) {
			ignoresPriority(m)
			withoutFeatures(m)
			m.swap(dnnField, textValue("sos"), textValue("ims"))
		})
		page := filepath.Join(t.TempDir(), "page.html")
		args := []string{"-timeout", patience, "-html", page, "-run", "^(features|mc.*|sharing|preempt|mps|dts)/|emergency/(priority|protected)"}
		got := probeJSON(t, g, target.address, args...)
		assert.Equal(t, exitFailure, got.status)
		require.Len(t, got.Causes, got.Totals.Failed)
		assert.Equal(t, []int{8, 9}[g], got.Totals.Failed, "one for each feature, and for each service that has none")
		assert.Equal(t, []string{"features/sharing"}, got.Causes[0].Failed)
		assert.Len(t, got.Causes[0].Hidden, len(sharingCases)+len(preemptCases))
		for name, cause := range map[string]string{
			"sharing/other-qci": "features/sharing", "dts/not-on-ims": "features/dts", "emergency/protected": "emergency/priority",
			"mps/ordinary-call": []string{"features/mps", "mps/priority"}[g],
		} {
			c := got.of(t, name)
			assert.Equal(t, []string{"skip", cause}, []string{string(c.Verdict), c.Cause}, name)
		}
		assert.Equal(t, skipped, got.of(t, "features/af-withholds").Verdict)
		// Rx has no feature for emergency sessions.
		assert.Equal(t, &fit{[][]service{{emergency}, {}}[g]}, got.Fit)
		target.requireAllEnded(t)

		lead, _, _ := strings.Cut(contents(t, page), "<h2>Cases</h2>")
		assert.Contains(t, lead, `<a href="#features-sharing">features/sharing</a>, which hides 38 more`)
		assert.Contains(t, lead, "This would fit it: ")
	})
}

func TestMissingFeatureHidesOnlyWhatCannotBeSeen(t *testing.T) {
	t.Parallel()
	onBoth(t, func(t *testing.T, g generation) {
		target := startProxy(t, g, server(t, g, examplePolicy), func(m *passing) {
			withoutFeatures(m)
			wrongTieBreak(m)
		})
		got := probeJSON(t, g, target.address, "-profile", file(t, quick), "-timeout", patience,
			"-run", "features/(sharing|preemption)|better-joins|one-candidate|-recent")
		assert.Equal(t, totals{Passed: 3, Failed: 3}, got.Totals)
		assert.Equal(t, failed, got.of(t, "preempt/most-recent").Verdict)
		assert.Nil(t, got.Fit)
	})
}

func TestTargetThatNegotiatesAllAndDoesNothing(t *testing.T) {
	t.Parallel()
	onBoth(t, func(t *testing.T, g generation) {
		target := startProxy(t, g, server(t, g, examplePolicy), ignoresPriority)
		got := probeJSON(t, g, target.address, "-profile", file(t, quick), "-run", "^m.*/priority$|^sharing/|^preempt/")
		assert.Equal(t, totals{Passed: 1, Failed: 3, Skipped: len(sharingCases) + len(preemptCases) - 1}, got.Totals)
		assert.Contains(t, got.of(t, "sharing/better-joins").Reason, "no pair at different levels")
		assert.Equal(t, &fit{[]service{sharing, preemption, dts, signalling, emergency, emergencyPriority}}, got.Fit)

		got = probeJSON(t, g, target.address, "-run", "mps/ordinary-call")
		assert.Equal(t, "MPS and ordinary calls both have QCI 1, 10/NOT_PREEMPT/PREEMPTABLE", got.Cases[0].Reason)
	})
}

func TestAcceptedFailures(t *testing.T) {
	t.Parallel()
	onBoth(t, func(t *testing.T, g generation) {
		target := startProxy(t, g, server(t, g, examplePolicy), func(m *passing) {
			withoutFeatures(m)
			if m.kind == afRequest {
				m.strip(mpsIDField, field{"mcpttId", avpMCPTTID})
			}
		})
		profile := file(t, `{"mcResPrios": ["PRIO_16"], "accepted": {"features/mcptt": "Due in <May>", "mps/priority": "No MPS yet", "call/rule": "Stale"}}`)
		junit, html := filepath.Join(t.TempDir(), "r.xml"), filepath.Join(t.TempDir(), "r.html")
		got := probeJSON(t, g, target.address, "-profile", profile, "-junit", junit, "-html", html, "-run", "features/mcptt|mps/priority|call/rule")
		assert.Equal(t, exitOK, got.status)
		assert.Equal(t, totals{Accepted: 2, Remarked: 1}, got.Totals)
		assert.Equal(t, "0 passed, 1 with a remark, 0 failed, 0 skipped, 2 failed and accepted", got.Totals.String())
		assert.Equal(t, "No MPS yet", got.of(t, "mps/priority").Reason)
		assert.Contains(t, got.of(t, "call/rule").details(), "take this case out of accepted")
		assert.Contains(t, contents(t, junit), `<skipped message="accepted: Due in &lt;May&gt;">`)
		assert.Regexp(t, `(?s)<h2>Accepted failures</h2><section id="features-mcptt">`, contents(t, html))

		got = probeJSON(t, g, target.address, "-profile", profile, "-run", "features/mcptt|mcptt/priority")
		assert.Equal(t, totals{Accepted: 1, Failed: 1}, got.Totals, "an accepted failure hides nothing")
	})
}
