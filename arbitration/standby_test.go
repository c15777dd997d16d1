package arbitration_test

import (
	"bytes"
	"encoding/json"
	"os"
	"reflect"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"pgregory.net/rapid"

	arb "github.com/pccprio/pccprio/arbitration"
	"github.com/pccprio/pccprio/internal/test/testkit"
)

// history is what the files of testdata hold: an event of every kind.
func history(t require.TestingT) (a *arb.Arbitrator, log []arb.Decision) {
	a = fresh(t, town())
	drone := request("video/dröne <1>", 9, 8, "n c")
	drone.Service, drone.Lease = arb.MCVideo, seconds(20)
	for i, in := range []arb.Input{
		request("ptt/routine", 5, 1, "c"), drone, queueing(request("ptt/crew", 9, 6, "c s")), request("data/maps", 8, 4, "s"),
		request("data/photos", 8, 1, "s"), preempting(request("ptt/mayday", 15, 4, "c")), arb.Renew{Server: "data", ID: "maps"},
		drone, queueing(request("video/a", 8, 9, "c")), arb.Release{Server: "ptt", ID: "mayday"}, arb.Tick{},
		arb.Request{Server: "video", ID: "clip", Priority: 8, Cells: []arb.CellID{"n"}, Lease: 1},
		queueing(request("video/b", 10, 9, "c")),
	} {
		log = append(log, step(t, a, at(i).Add(time.Millisecond), in))
	}
	return a, log
}

func read(t require.TestingT, name string) []byte {
	data, err := os.ReadFile("testdata/" + name)
	require.NoError(t, err)
	return data
}

func restore(t require.TestingT, policy *arb.Policy, data []byte) (*arb.Arbitrator, error) {
	a, err := arb.New(policy)
	require.NoError(t, err)
	return a, a.UnmarshalJSON(data)
}

// Hosts have stored these formats. The files must never be changed or regenerated.
func TestVersion1OpensForGood(t *testing.T) {
	fromLog := fresh(t, town())
	for line := range bytes.Lines(read(t, "decisions-v1.jsonl")) {
		var d arb.Decision
		require.NoError(t, json.Unmarshal(line, &d))
		require.NoError(t, fromLog.Commit(d))
	}
	restored, err := restore(t, compile(t, town()), read(t, "snapshot-v1.json"))
	require.NoError(t, err)
	assert.Equal(t, snapshot(t, fromLog), snapshot(t, restored))
	assert.EqualValues(t, 13, restored.Sequence())
	deadline, _ := restored.NextDeadline()
	assert.Equal(t, at(68).Add(time.Millisecond), deadline)
	assert.Equal(t, []string{"RELEASED ptt/crew GRANT_RELEASED", "GRANTED video/b SERVED"},
		happened(step(t, restored, at(20), arb.Release{Server: "ptt", ID: "crew"})))
}

func drawInput(t *rapid.T) arb.Input {
	key := arb.Key{Server: "ptt", ID: arb.RequestID(rapid.SampledFrom(strings.Fields("a b c d e")).Draw(t, ""))}
	r := request(key.String(), arb.Priority(rapid.IntRange(7, 11).Draw(t, "")), arb.Capacity(rapid.IntRange(3, 9).Draw(t, "")),
		rapid.SampledFrom([]string{"c", "n c", "c s", "n", "x"}).Draw(t, ""))
	r.Preempt, r.Queue = rapid.Bool().Draw(t, ""), rapid.Bool().Draw(t, "")
	return rapid.SampledFrom([]arb.Input{r, r, r, r, arb.Release(key), arb.Renew(key), arb.Tick{}, arb.Rebase{}}).Draw(t, "")
}

func TestAStandbyDecidesAlike(t *testing.T) {
	policy := compile(t, town())
	rapid.Check(t, func(t *rapid.T) {
		primary, standby, now := fresh(t, town()), fresh(t, town()), 0
		for range 30 {
			if rapid.IntRange(0, 3).Draw(t, "restore") == 3 {
				var err error
				standby, err = restore(t, policy, []byte(snapshot(t, primary)))
				require.NoError(t, err)
			}
			now += rapid.IntRange(-5, 30).Draw(t, "seconds")
			in := drawInput(t)
			d, err := primary.Decide(at(now), in)
			alike, alikeErr := standby.Decide(at(now), in)
			require.Equal(t, d, alike)
			require.Equal(t, err, alikeErr)
			if err != nil {
				continue
			}
			line, err := json.Marshal(d)
			require.NoError(t, err)
			var logged arb.Decision
			require.NoError(t, json.Unmarshal(line, &logged))
			require.NoError(t, primary.Commit(d))
			require.NoError(t, standby.Commit(logged))
			require.Equal(t, snapshot(t, primary), snapshot(t, standby))
		}
	})
}

func TestWhatIsStaleIsRefused(t *testing.T) {
	a, log := history(t)
	before := snapshot(t, a)
	testkit.Refused(t, a.Commit(log[12]), arb.ErrStale, "sequence: is 13, but the next is 14")
	testkit.Refused(t, fresh(t, town()).Commit(log[1]), arb.ErrStale, "is 2, but the next is 1")
	assert.Equal(t, before, snapshot(t, a))

	other := fresh(t, town())
	step(t, other, start, request("ptt/x", 9, 1, "n"))
	testkit.Refused(t, other.Commit(log[1]), arb.ErrStale, "another history")

	testkit.Refused(t, json.Unmarshal([]byte(snapshot(t, other)), a), arb.ErrStale, "the snapshot is at 1, but this arbitrator at 13")
	testkit.Refused(t, json.Unmarshal([]byte(before), a), arb.ErrStale, "the snapshot is at 13")
	assert.Equal(t, before, snapshot(t, a))
	require.NoError(t, json.Unmarshal([]byte(before), other), "a standby that is behind catches up")
	assert.Equal(t, before, snapshot(t, other))
}

// damageEach changes each leaf of v in turn, and calls check while it is changed.
func damageEach(v reflect.Value, check func()) {
	saved := reflect.New(v.Type()).Elem()
	saved.Set(v)
	switch value := v.Interface().(type) {
	case time.Time:
		v.Set(reflect.ValueOf(value.Add(1)))
	case bool:
		v.SetBool(!value)
	default:
		damageByKind(v, check)
	}
	if v.Kind() != reflect.Struct || v.Type() == reflect.TypeFor[time.Time]() {
		check()
	}
	v.Set(saved)
}

func damageByKind(v reflect.Value, check func()) {
	switch {
	case v.Kind() == reflect.Struct:
		for i := range v.NumField() {
			damageEach(v.Field(i), check)
		}
	case v.Kind() == reflect.Slice:
		for i := range v.Len() {
			damageEach(v.Index(i), check)
		}
		v.Set(reflect.Append(v, reflect.Zero(v.Type().Elem())))
	case v.Kind() == reflect.String:
		v.SetString(v.String() + "x")
	case v.CanInt():
		v.SetInt(v.Int() + 1)
	default:
		v.SetUint(v.Uint() + 1)
	}
}

func TestAnyChangeToADecisionIsRefused(t *testing.T) {
	last, log := history(t)
	a := fresh(t, town())
	for _, d := range append(log, step(t, last, start, arb.Rebase{})) {
		before, changes := snapshot(t, a), 0
		damageEach(reflect.ValueOf(&d).Elem(), func() {
			changes++
			testkit.Refused(t, a.Commit(d), arb.ErrInvalid, "damaged")
		})
		require.GreaterOrEqual(t, changes, 5)
		require.Equal(t, before, snapshot(t, a))
		require.NoError(t, a.Commit(d))
	}
}

func TestDamagedDocumentsAreRefused(t *testing.T) {
	policy := compile(t, town())
	good := testkit.Compact(t, read(t, "snapshot-v1.json"))
	line, _, _ := strings.Cut(string(read(t, "decisions-v1.jsonl")), "\n")
	for want, data := range map[string]string{
		"version: 2 is newer":               strings.Replace(good, `"version":1`, `"version":2`, 1),
		"damaged: checksum":                 strings.Replace(good, `"capacity":6`, `"capacity":5`, 1),
		"not JSON":                          good[:100],
		`is "pccprio.arbitration.decision"`: line,
		`repeats "ptt/crew"`:                string(testkit.Reseal(t, []byte(strings.Replace(good, `"video","id":"b"`, `"ptt","id":"crew"`, 1)))),
		"grants[0].request.id: is required": string(testkit.Reseal(t, []byte(strings.Replace(good, `"maps"`, `""`, 1)))),
	} {
		a, err := restore(t, policy, []byte(data))
		testkit.Refused(t, err, arb.ErrInvalid, want)
		assert.Equal(t, snapshot(t, fresh(t, town())), snapshot(t, a))
	}
	d := arb.Decision{Sequence: 7}
	testkit.Refused(t, d.UnmarshalJSON([]byte(strings.Replace(line, "routine", "Routine", 1))), arb.ErrInvalid, "damaged")
	assert.Equal(t, arb.Decision{Sequence: 7}, d)
}

func TestRestoreUnderAnotherPolicy(t *testing.T) {
	old, log := history(t)
	under := func(change func(map[arb.CellID]arb.Capacity)) (*arb.Arbitrator, error) {
		cfg := town()
		cfg.Servers["data"] = arb.Server{}
		change(cfg.Cells)
		return restore(t, compile(t, cfg), []byte(snapshot(t, old)))
	}
	a, err := under(func(cells map[arb.CellID]arb.Capacity) { cells["c"] = 15 })
	require.NoError(t, err)
	assert.Equal(t, []string{"GRANTED video/b SERVED"}, happened(step(t, a, at(20), arb.Tick{})))

	_, err = under(func(cells map[arb.CellID]arb.Capacity) { cells["s"] = 9 })
	testkit.Refused(t, err, arb.ErrInvalid, `grants[1]: this policy does not allow "ptt/crew": NO_ROOM at the cell "s"`)
	_, err = under(func(cells map[arb.CellID]arb.Capacity) { cells["c"] = 8 })
	testkit.Refused(t, err, arb.ErrInvalid, `queue[0]`, `"video/b": EXCEEDS_CELL`)
	_, err = under(func(cells map[arb.CellID]arb.Capacity) { delete(cells, "s") })
	testkit.Refused(t, err, arb.ErrInvalid, `"data/maps": UNKNOWN_CELL at the cell "s"`)
	fewer := town()
	delete(fewer.Servers, "video")
	_, err = restore(t, compile(t, fewer), []byte(snapshot(t, old)))
	testkit.Refused(t, err, arb.ErrInvalid, "UNKNOWN_SERVER")

	small := town()
	small.Cells["n"] = 7
	a = fresh(t, small)
	require.NoError(t, a.Commit(log[0]))
	before := snapshot(t, a)
	testkit.Refused(t, a.Commit(log[1]), arb.ErrInvalid, "events[0]", `at the cell "n"`)
	assert.Equal(t, before, snapshot(t, a))
}

func FuzzStored(f *testing.F) {
	f.Add([]byte(testkit.Compact(f, read(f, "snapshot-v1.json"))))
	f.Add(bytes.Split(read(f, "decisions-v1.jsonl"), []byte("\n"))[5])
	policy := compile(f, town())
	f.Fuzz(func(t *testing.T, data []byte) {
		data = testkit.Reseal(t, data)
		var d arb.Decision
		if err := d.UnmarshalJSON(data); err != nil {
			require.ErrorIs(t, err, arb.ErrInvalid)
		}
		if a, err := restore(t, policy, data); err == nil {
			step(t, a, at(20), preempting(request("ptt/top", 200, 10, "n c s")))
			step(t, a, at(500), arb.Tick{})
		}
	})
}
