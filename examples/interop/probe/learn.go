package main

import (
	"context"
	"fmt"
	"slices"
)

// kind is a kind of call, with what the target gives it when it is alone in a
// session.
type kind struct {
	name    string
	dnn     word
	request request

	qos
	answer  answer
	refused bool
	outcome outcome
}

func (k kind) isLearned() bool { return k.outcome.failure == nil && !k.outcome.stopped }

func (k kind) suggests() bool { return k.request.media[0].suggested != nil }

// knowledge is all that the probe knows of the target's table.
type knowledge struct {
	voice, video, mcVideo, mps kind
	emergency, emergencyOnIMS  kind
	// ladder has the calls that share, by rising reservation priority, and then
	// those that suggest flags. It leaves out what the target refuses. If it
	// could not be learned, its one kind says why.
	ladder []kind
}

// maxSuggestedOn bounds the kinds on which suggestions are tried.
const maxSuggestedOn = 4

func (p profile) voiceCall() request {
	r := callOf(audio)
	r.appID = p.AppID
	return r
}

// mcCall is an MCPTT call that shares, as far as the profile claims either.
func (p profile) mcCall(prio resPrio) request {
	r := callOf(audio)
	r.resPrio, r.appID = prio, p.MCAppID
	if p.claims(mcptt) {
		r.mcpttID = p.MCPTTID
	}
	if p.claims(sharing) {
		r = r.sharing(sharingOn)
	}
	return r
}

func (p profile) bestMCPriority() resPrio { return slices.Max(p.mcPriorities()) }

func (p profile) videoCall() request {
	r := callOf(video)
	r.appID = p.AppID
	return r
}

func (p profile) mcVideoCall() request {
	r := callOf(video)
	r.mcVideoID, r.resPrio, r.appID = p.MCVideoID, p.bestMCPriority(), p.MCAppID
	return r
}

func (p profile) mpsCall() request {
	r := p.voiceCall()
	r.mpsID, r.resPrio = p.MPSID, resPrioOf(p.MPSResPrio)
	return r
}

func (p profile) emergencyCall() request {
	r := p.voiceCall()
	r.serviceURN = p.ServiceURN
	return r
}

// learn finds the QoS of the kinds of call that the services need.
func (p *prober) learn(ctx context.Context, services []service) {
	needs := func(some ...service) bool {
		return slices.ContainsFunc(some, func(s service) bool { return slices.Contains(services, s) })
	}
	known, profile := &p.known, p.profile
	known.voice = p.learnKind(ctx, "ordinary voice", profile.IMSDNN, profile.voiceCall())
	if needs(sharing, mcVideo) {
		known.video = p.learnKind(ctx, "ordinary video", profile.MCDNN, profile.videoCall())
	}
	if needs(mcptt, sharing) {
		known.ladder = p.learnLadder(ctx)
	}
	if needs(mcVideo) {
		known.mcVideo = p.learnKind(ctx, "MCVideo", profile.MCDNN, profile.mcVideoCall())
	}
	if needs(mps) {
		known.mps = p.learnKind(ctx, "MPS voice", profile.IMSDNN, profile.mpsCall())
	}
	if needs(emergencyPriority) {
		known.emergency = p.learnKind(ctx, "emergency voice", profile.EmergencyDNN, profile.emergencyCall())
	}
	if needs(emergencyPriority) && needs(preemption) {
		known.emergencyOnIMS = p.learnKind(ctx, "emergency voice that shares", profile.IMSDNN, profile.emergencyCall().sharing(sharingOn))
	}
}

func (p *prober) learnKind(ctx context.Context, name string, dnn word, r request) kind {
	r.alone = qos{} // r may be made from a learned kind
	k := kind{name: name, dnn: dnn, request: r}
	k.outcome = p.try(ctx, name, false, func(t *trial) {
		t.open(dnn)
		c := t.newCall()
		k.answer = t.ask(c, r)
		k.refused = !k.answer.ok
		t.accepted(k.answer, "the call")
		k.qos = t.qosOf(c)
		k.request.alone = k.qos
	})
	if !k.outcome.stopped {
		l := lesson{Call: name, DNN: string(dnn)}
		if f := k.outcome.failure; f != nil {
			l.Failure = new(f.printable())
		} else {
			l.QoS = fmt.Sprint(k.qos)
		}
		p.results.Learned = append(p.results.Learned, l)
		p.progress.learned(l)
	}
	return k
}

func (p *prober) learnLadder(ctx context.Context) []kind {
	name := "voice"
	if p.profile.claims(mcptt) {
		name = "MCPTT"
	}
	var ladder []kind
	var last kind
	// A fault other than a refusal would come again on each rung, after a wait.
	climb := func(name string, r request) bool {
		if last = p.learnKind(ctx, name, p.profile.MCDNN, r); last.isLearned() {
			ladder = append(ladder, last)
		}
		return last.isLearned() || last.refused
	}
	for _, prio := range p.profile.mcPriorities() {
		if !climb(fmt.Sprintf("%s at %s", name, prio), p.profile.mcCall(prio)) {
			return []kind{last}
		}
	}
	if len(ladder) == 0 {
		return []kind{last}
	}
	if !p.profile.claims(preemption) { // suggestions belong to that feature
		return ladder
	}
	bases := distinct(ladder)
	for _, k := range bases[:min(len(bases), maxSuggestedOn)] {
		for _, f := range []flags{{false, false}, {false, true}, {true, false}, {true, true}} {
			if f != k.flags && !climb(fmt.Sprintf("%s, suggesting %s/%s", k.name, f.capability(), f.vulnerability()), k.request.suggesting(f)) {
				return []kind{last}
			}
		}
	}
	return ladder
}

// distinct keeps the first kind with each QoS.
func distinct(kinds []kind) (firsts []kind) {
	for _, k := range kinds {
		if !slices.ContainsFunc(firsts, func(first kind) bool { return first.qos == k.qos }) {
			firsts = append(firsts, k)
		}
	}
	return firsts
}

// recall fails the trial, with the messages of that time, if k could not be learned.
func (t *trial) recall(k kind) kind {
	if k.outcome.stopped {
		panic(k.outcome)
	}
	if f := k.outcome.failure; f != nil {
		panic(outcome{failure: &finding{fmt.Sprintf("for %s alone: %s", k.name, f.Wanted), f.Got}, messages: k.outcome.messages, unlearned: k.name})
	}
	return k
}

// ordinary is recall for a kind that is only there to compare with. A target for
// priority services alone may deny it, but any other refusal is a failure.
func (t *trial) ordinary(k kind) kind {
	if k.answer.status == notAuthorized[t.generation] {
		t.skip("the target does not authorize %s", k.name)
	}
	return t.recall(k)
}

func (t *trial) ladder() []kind {
	t.recall(t.known.ladder[0])
	return t.known.ladder
}

// three returns kinds of one QCI from the ladder that fit, and may be the same.
// If there are none, the target's table cannot show the case.
func (t *trial) three(need string, fit func(a, b, c kind) bool) (a, b, c kind) {
	kinds := distinct(t.ladder())
	// The later calls of a case are as urgent as can be: that is what a user asks about.
	urgent := slices.Clone(kinds)
	slices.Reverse(urgent[:len(slices.DeleteFunc(slices.Clone(kinds), kind.suggests))])
	for _, a := range kinds {
		for _, b := range urgent {
			for _, c := range urgent {
				if a.qci == b.qci && b.qci == c.qci && fit(a, b, c) {
					return a, b, c
				}
			}
		}
	}
	t.skip("among the learned calls of one QCI there is no %s", need)
	return
}

func (t *trial) two(need string, fit func(a, b kind) bool) (a, b kind) {
	a, b, _ = t.three(need, func(a, b, _ kind) bool { return fit(a, b) })
	return a, b
}
