package mps_test

import (
	"encoding/json"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"go.yaml.in/yaml/v3"

	"github.com/pccprio/pccprio/arp"
	"github.com/pccprio/pccprio/internal/test/testkit"
	"github.com/pccprio/pccprio/mps"
)

func compile(t require.TestingT, cfg mps.Config) *mps.Policy {
	p, err := mps.Compile(cfg)
	require.NoError(t, err)
	return p
}

func profile(text string) *mps.Profile { return &mps.Profile{ARP: arp.MustParse(text)} }

func TestConfigLoads(t *testing.T) {
	want := mps.Config{DTS: &mps.Profile{
		ARP: arp.MustParse("3/MAY_PREEMPT"), Levels: map[mps.UserLevel]arp.Level{1: 2},
		QCIMap: map[arp.QCI]arp.QCI{9: 6}, PriorityLevel: 8, AFAppIDs: []string{"*"},
	}}
	var fromYAML, fromJSON mps.Config
	require.NoError(t, yaml.Unmarshal([]byte(`dts: {arp: 3/MAY_PREEMPT, levels: {1: 2}, 5qiMap: {9: 6}, priorityLevel: 8, afAppIds: ["*"]}`), &fromYAML))
	assert.Equal(t, want, fromYAML)
	data, err := json.Marshal(want)
	require.NoError(t, err)
	require.NoError(t, json.Unmarshal(data, &fromJSON))
	assert.Equal(t, want, fromJSON)
	testkit.Refused(t, json.Unmarshal([]byte(`{"ims": {"level": 1}}`), &fromJSON), arp.ErrInvalid, "ims.level: unknown member")
}

func TestCompileRefuses(t *testing.T) {
	a := arp.MustParse("3")
	for want, p := range map[string]mps.Profile{
		"arp: is required":                                 {},
		"priorityLevel: 128":                               {ARP: a, PriorityLevel: 128},
		"levels.0: 0 is no MPS priority level":             {ARP: a, Levels: map[mps.UserLevel]arp.Level{0: 1}},
		"levels.2: 16":                                     {ARP: a, Levels: map[mps.UserLevel]arp.Level{1: 1, 2: 16, 3: 0}},
		"5qiMap.1: 1 is GBR, but 9 is non-GBR":             {ARP: a, QCIMap: map[arp.QCI]arp.QCI{1: 9}},
		"5qiMap.9: 9 is non-GBR, but 1 is GBR":             {ARP: a, QCIMap: map[arp.QCI]arp.QCI{9: 1}},
		"5qiMap.1: 1 is GBR, but 82 is delay-critical GBR": {ARP: a, QCIMap: map[arp.QCI]arp.QCI{1: 82}},
		"5qiMap.9: 9 to 0":                                 {ARP: a, QCIMap: map[arp.QCI]arp.QCI{9: 0}},
		"5qiMap.255":                                       {ARP: a, QCIMap: map[arp.QCI]arp.QCI{255: 9}},
		"afAppIds[1]: is required":                         {ARP: a, AFAppIDs: []string{"x", ""}},
	} {
		_, err := mps.Compile(mps.Config{DTS: &p})
		testkit.Refused(t, err, arp.ErrInvalid, "dts."+want)
	}
	_, err := mps.Compile(mps.Config{IMS: &mps.Profile{ARP: a, AFAppIDs: []string{"x"}}})
	testkit.Refused(t, err, arp.ErrInvalid, "ims.afAppIds: is for dts only")
	_, err = mps.Compile(mps.Config{IMS: &mps.Profile{ARP: a, QCIMap: map[arp.QCI]arp.QCI{1: 130, 131: 9}}})
	require.NoError(t, err, "the type of an operator's QCI is not known")
}

func TestActions(t *testing.T) {
	testkit.Names[mps.Action](t, "DISABLE_MPS_FOR_DTS", "ENABLE_MPS_FOR_DTS", "AUTHORIZE_AND_ENABLE_MPS_FOR_DTS",
		"AUTHORIZE_AND_ENABLE_MPS_FOR_AF_SIGNALLING", "ENABLE_MPS_FOR_MESSAGING_FOR_AF_SIGNALLING", "DISABLE_MPS_FOR_MESSAGING_FOR_AF_SIGNALLING")
	testkit.Reasons(t, mps.PeerNotListed)
	for value, want := range []mps.Action{mps.DisableDTS, mps.EnableDTS, mps.AuthorizeAndEnableDTS, mps.AuthorizeAndEnableAFSignalling} {
		got, err := mps.ActionFromRx(uint32(value))
		require.NoError(t, err)
		assert.Equal(t, want, got)
		back, ok := want.Rx()
		assert.True(t, ok)
		assert.EqualValues(t, value, back)
		assert.Equal(t, value < 3, want.IsDTS())
	}
	_, err := mps.ActionFromRx(4)
	testkit.Refused(t, err, arp.ErrInvalid, "MPS-Action: 4")
	for _, a := range []mps.Action{0, mps.EnableMessaging, mps.DisableMessaging} {
		_, ok := a.Rx()
		assert.False(t, ok)
	}
}

func TestAuthorize(t *testing.T) {
	full := compile(t, mps.Config{DTS: profile("3"), Messaging: profile("6")})
	data, ims := mps.Session{}, mps.Session{IMS: true}
	always := mps.Session{Subscription: mps.Subscription{MPSPriority: true}}
	onDemand := mps.Session{Subscription: mps.Subscription{MPSOnDemand: true}}
	signallingOnly := mps.Session{Subscription: mps.Subscription{IMSSignallingPrio: true, MPSPriorityLevel: 1}}
	none, dts, messaging, both := mps.Holds{}, mps.Holds{DTS: true}, mps.Holds{Messaging: true}, mps.Holds{DTS: true, Messaging: true}
	for _, c := range []struct {
		policy      *mps.Policy
		session     mps.Session
		action      mps.Action
		held, holds mps.Holds
		why         mps.Reason
	}{
		{full, data, mps.EnableDTS, none, dts, mps.AuthorizedByAF},
		{full, always, mps.AuthorizeAndEnableDTS, none, dts, mps.AuthorizedByPCF},
		{full, onDemand, mps.AuthorizeAndEnableDTS, none, dts, mps.AuthorizedByPCF},
		{full, ims, mps.EnableMessaging, dts, both, mps.AuthorizedByAF},
		{nil, onDemand, mps.AuthorizeAndEnableAFSignalling, none, none, mps.AuthorizedByPCF},
		{nil, ims, mps.DisableDTS, both, messaging, mps.Disabled},
		{nil, data, mps.DisableMessaging, both, dts, mps.Disabled},
		{nil, always, mps.EnableDTS, none, none, mps.NoProfile},
		{nil, ims, mps.EnableMessaging, none, none, mps.NoProfile},
		{full, ims, mps.EnableDTS, none, none, mps.DTSOnIMS},
		{full, data, mps.EnableMessaging, none, none, mps.MessagingOffIMS},
		{full, signallingOnly, mps.AuthorizeAndEnableDTS, dts, dts, mps.NoSubscription},
		{full, data, mps.AuthorizeAndEnableAFSignalling, none, none, mps.NoSubscription},
	} {
		got, err := c.policy.Authorize(c.session, c.held, c.action)
		require.NoError(t, err)
		assert.Equal(t, mps.Outcome{Authorized: c.why < mps.NoProfile, Holds: c.holds, Reason: c.why}, got, c.action)
	}
	for _, action := range []mps.Action{0, 7} {
		got, err := full.Authorize(data, dts, action)
		testkit.Refused(t, err, arp.ErrInvalid, "mpsAction")
		assert.Equal(t, mps.Outcome{Holds: dts}, got)
	}
	assert.Equal(t, both, dts.Union(messaging))
	assert.Equal(t, both, messaging.Union(dts))
}

func TestOnlyListedPeersMayEnable(t *testing.T) {
	dts, messaging := profile("5"), profile("6")
	dts.Peers, messaging.Peers = []string{" portal "}, []string{"*"}
	p := compile(t, mps.Config{DTS: dts, Messaging: messaging})
	for _, c := range []struct {
		peer   string
		action mps.Action
		want   mps.Reason
	}{
		{"portal", mps.EnableDTS, mps.AuthorizedByAF}, {"game", mps.EnableDTS, mps.PeerNotListed}, {"", mps.AuthorizeAndEnableDTS, mps.PeerNotListed},
		{"game", mps.DisableDTS, mps.Disabled}, {"game", mps.EnableMessaging, mps.AuthorizedByAF}, {" ", mps.EnableMessaging, mps.PeerNotListed},
	} {
		got, err := p.AuthorizePeer(c.peer, mps.Session{IMS: c.action == mps.EnableMessaging}, mps.Holds{}, c.action)
		require.NoError(t, err)
		assert.Equal(t, c.want, got.Reason, c)
		assert.Equal(t, c.want != mps.PeerNotListed, got.Authorized, c)
	}
	_, err := mps.Compile(mps.Config{IMS: dts})
	testkit.Refused(t, err, arp.ErrInvalid, "ims.peers")
	dts.Peers = []string{}
	_, err = mps.Compile(mps.Config{DTS: dts})
	testkit.Refused(t, err, arp.ErrInvalid, "dts.peers", "empty")
}
