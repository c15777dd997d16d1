package sharing

import "github.com/pccprio/pccprio/internal/text/fault"

// Join is the step of [OnFailure] for rules[failed], which the gateway has
// refused for lack of resources. If the rule has not joined yet and its group
// has another member, Join appends the indexes of the whole group to dst and
// returns [Joined]. The caller then sets Rule.Joined on them, calls
// [Policy.Apply] and sends the failed rule again.
//
// With any other reason dst is as it was, and pre-emption is the next resort.
func (p *Policy) Join(dst []int, rules []Rule, failed int) ([]int, Reason, error) {
	if failed < 0 || failed >= len(rules) {
		return dst, 0, fault.At(fault.Invalid("%d is no index of %d rules", failed, len(rules)), "failed")
	}
	if err := validate(rules); err != nil {
		return dst, 0, err
	}
	switch why := p.apart(&rules[failed]); why {
	case NotJoined:
	case Alone:
		return dst, AlreadySharing, nil
	default:
		return dst, why, nil
	}
	start := len(dst)
	for i := range rules {
		if p.InGroup(rules[i]) && rules[i].sameGroup(&rules[failed]) {
			dst = append(dst, i)
		}
	}
	if len(dst) == start+1 {
		return dst[:start], NobodyToJoin, nil
	}
	return dst, Joined, nil
}
