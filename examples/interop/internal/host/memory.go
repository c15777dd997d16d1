package host

import (
	"cmp"
	"maps"
	"slices"
	"sync"
	"time"

	"github.com/pccprio/pccprio/wire"
)

// memory is the store of a single host.
type memory struct {
	due    map[Task]chan ID
	closed chan struct{}

	mu      sync.Mutex
	records map[ID]Record
	// index has the revision at which each session got each key.
	index    map[wire.Key]map[ID]Revision
	alarms   map[job]alarm
	revision Revision
}

type job struct {
	task Task
	id   ID
}

type alarm struct {
	at    time.Time
	timer *time.Timer
}

// NewMemory returns a store that needs no set-up, never fails, and ends with its process.
func NewMemory() Store {
	return &memory{
		due: map[Task]chan ID{Tick: make(chan ID), Register: make(chan ID)}, closed: make(chan struct{}),
		records: map[ID]Record{}, index: map[wire.Key]map[ID]Revision{}, alarms: map[job]alarm{},
	}
}

func (m *memory) Find(keys []wire.Key) (found []Record, _ error) {
	m.mu.Lock()
	defer m.mu.Unlock()
	for _, key := range keys {
		if id, own := IDOf(key); own && m.records[id].Revision != 0 {
			found = append(found, m.records[id])
		}
		since := m.index[key]
		for _, id := range slices.SortedFunc(maps.Keys(since), func(a, b ID) int { return cmp.Compare(since[a], since[b]) }) {
			found = append(found, m.records[id])
		}
	}
	return found, nil
}

func (m *memory) Swap(old, next Record, timers []Timer) (bool, error) {
	before, after := old.Keys(), next.Keys()
	m.mu.Lock()
	defer m.mu.Unlock()
	if m.records[next.ID].Revision != old.Revision {
		return false, nil
	}
	m.revision++
	next.Revision = m.revision
	if m.records[next.ID] = next; next.IsEmpty() {
		delete(m.records, next.ID)
	}
	m.reindex(next.ID, before, after)
	for _, t := range timers {
		m.set(next.ID, t)
	}
	return true, nil
}

func (m *memory) reindex(id ID, before, after []wire.Key) {
	for _, key := range before {
		if slices.Contains(after, key) {
			continue
		}
		if delete(m.index[key], id); len(m.index[key]) == 0 {
			delete(m.index, key)
		}
	}
	for _, key := range after {
		if m.index[key] == nil {
			m.index[key] = map[ID]Revision{}
		}
		m.index[key][id] = cmp.Or(m.index[key][id], m.revision)
	}
}

func (m *memory) set(id ID, t Timer) {
	j := job{t.Task, id}
	old, isSet := m.alarms[j]
	if t.Task == Resend || isSet && t.IfUnset { // this store does not outlive its host
		return
	}
	if isSet {
		old.timer.Stop()
		delete(m.alarms, j)
	}
	if t.At.IsZero() {
		return
	}
	m.alarms[j] = alarm{t.At, time.AfterFunc(time.Until(t.At), func() {
		select {
		case m.due[t.Task] <- id:
		case <-m.closed:
		}
	})}
}

func (m *memory) Review(r wire.Restart, visit func([]Record) error) error {
	var ids []ID
	m.mu.Lock()
	for _, key := range wire.Keys(r) {
		ids = slices.AppendSeq(ids, maps.Keys(m.index[key]))
	}
	m.mu.Unlock()
	for _, id := range ids { // one by one, so that no request waits for all
		found, _ := m.Find([]wire.Key{id.Key()})
		if err := visit(found); err != nil {
			return err
		}
	}
	return nil
}

func (m *memory) Due(task Task) <-chan ID { return m.due[task] }

func (m *memory) Claim(task Task, id ID) (Record, bool, error) {
	m.mu.Lock()
	defer m.mu.Unlock()
	a, isSet := m.alarms[job{task, id}]
	if !isSet {
		return Record{}, false, nil
	}
	if time.Now().Before(a.at) { // it was set anew, or the clock has been put back
		m.set(id, Timer{Task: task, At: a.at})
		return Record{}, false, nil
	}
	m.set(id, Timer{Task: task, At: time.Now().Add(task.Lease())})
	r := m.records[id]
	r.ID = id
	return r, true, nil
}

func (m *memory) Close() {
	m.mu.Lock()
	defer m.mu.Unlock()
	close(m.closed)
	for _, a := range m.alarms {
		a.timer.Stop()
	}
}
