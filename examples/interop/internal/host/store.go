package host

import (
	"strings"
	"time"

	"github.com/pccprio/pccprio/wire"
)

// Store keeps records, their index and their timers. Several hosts may share one.
type Store interface {
	// Find returns the records that have one of the keys, and perhaps others. Those of a key
	// come in the order in which they got it, by which wire.Bind breaks a tie.
	Find(keys []wire.Key) ([]Record, error)
	// Swap puts next in the place of old and sets its timers, all or nothing. It
	// reports false if old is no longer what is stored. After an error that is unknown.
	Swap(old, next Record, timers []Timer) (bool, error)
	// Review shows visit the records of a gateway, a few at a time, and stops at an error.
	// It may show none if a review for that epoch has been completed.
	Review(r wire.Restart, visit func([]Record) error) error
	// Due gives the sessions whose timer for a task has run out.
	Due(task Task) <-chan ID
	// Claim returns a session's record if its timer has run out. It sets the timer to
	// the task's lease, so that the task is done again if this host fails at it.
	Claim(task Task, id ID) (r Record, claimed bool, err error)
	// Close stops the timers.
	Close()
}

// ID is the Gx Session-Id or the N7 smPolicyId.
type ID string

const ownKey = "session "

// Key returns the one under which only this session is found.
func (id ID) Key() wire.Key { return wire.Key(ownKey + id) }

// IDOf undoes [ID.Key], so that a store needs no index entry for such a key.
func IDOf(key wire.Key) (ID, bool) {
	id, ok := strings.CutPrefix(string(key), ownKey)
	return ID(id), ok
}

// Record is what is stored for a session.
type Record struct {
	ID ID
	// Revision is the store's, and rises with each change. It is zero if nothing is stored.
	Revision     Revision
	Conversation wire.Conversation
	// Binding outlives the conversation, until the BSF has removed it.
	Binding Binding
}

// Revision tells the states of a record apart.
type Revision int64

// IsEmpty reports whether there is nothing to store.
func (r *Record) IsEmpty() bool { return r.Conversation.ID() == "" && r.Binding == Binding{} }

// Keys returns those that need an entry in the index.
func (r *Record) Keys() (keys []wire.Key) {
	for _, key := range r.Conversation.Keys() {
		if _, own := IDOf(key); !own {
			keys = append(keys, key)
		}
	}
	if r.Binding.ID != "" {
		keys = append(keys, r.Binding.key())
	}
	return keys
}

// Task is what a timer is for. Its text is part of the stored format.
type Task string

const (
	// Tick is the conversation's deadline.
	Tick Task = "tick"
	// Resend guards the unanswered message to the gateway, and is set to that message's
	// deadline. It runs out only if the host that set it dies before then.
	Resend Task = "resend"
	// Register brings the BSF up to date.
	Register Task = "register"
)

// Lease is how long a host has the task to itself.
func (t Task) Lease() time.Duration {
	if t == Register {
		return RegistrarTimeout + 2*time.Second
	}
	return 750 * time.Millisecond
}

// Timer is a change to one of a session's timers.
type Timer struct {
	Task Task
	// At is zero to cancel it.
	At time.Time
	// IfUnset leaves a timer that is set, which may be a lease, as it is.
	IfUnset bool
}
