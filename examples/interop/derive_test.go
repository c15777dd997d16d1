package interop

import (
	"fmt"
	"maps"
	"strings"
	"testing"

	"cel.dev/cel-go/cel"
	"cel.dev/cel-go/interpreter"
	"github.com/expr-lang/expr"
	"github.com/expr-lang/expr/vm"
	"github.com/stretchr/testify/require"

	"github.com/pccprio/pccprio/arp"
)

// The peers are rule engines that a vendor might use instead of the table. Each
// gets the rows in rank order as one expression that stops at the first match,
// and every row sets both the QCI and the ARP, so that one pass is enough.

// variables is a service as the peers read it. It has the facts only if rows test them,
// since a larger map is slower.
func (c *contest) variables(s *arp.Service) map[string]any {
	all := map[string]any{
		"MPSID": s.MPSID, "MCPTTID": s.MCPTTID, "AFAppID": s.AFAppID, "Media": int(s.MediaType), "Prio": int(s.ResPrio),
		"SessionPrio": int(s.SessionResPrio), "Emergency": s.Emergency,
	}
	if f := s.Facts; c.services[0].Peer != "" {
		maps.Copy(all, map[string]any{"DNN": f.DNN, "Slice": f.Slice, "RAT": f.RATType, "Category": f.Category, "Peer": s.Peer, "MCS": f.MCSPriority})
	}
	return all
}

// benchRow is one row in all three forms, and a service that it wins.
type benchRow struct {
	match     arp.Match
	condition string
	service   arp.Service
}

// benchRows has MPS, MCPTT and application rows as 1 : 2 : 2. Each condition tests
// its identifier first, so that a peer seldom reads the rest.
func benchRows(n int) (rows []benchRow) {
	for i := range n {
		id := []string{fmt.Sprint("service-", i)}
		switch {
		case i < n/5:
			rows = append(rows, benchRow{
				arp.Match{MPSID: id, MinResPrio: arp.Prio12, MinSessionResPrio: arp.Prio11, MaxSessionResPrio: arp.Prio15},
				fmt.Sprintf("MPSID == %q && Prio >= 12 && SessionPrio >= 11 && SessionPrio <= 15", id[0]),
				arp.Service{MPSID: id[0], ResPrio: arp.Prio14, SessionResPrio: arp.Prio12, MediaType: arp.Audio},
			})
		case i < 3*n/5:
			rows = append(rows, benchRow{
				arp.Match{MCPTTID: id, MinResPrio: arp.Prio6, MaxResPrio: arp.Prio13}, fmt.Sprintf("MCPTTID == %q && Prio >= 6 && Prio <= 13", id[0]),
				arp.Service{MCPTTID: id[0], ResPrio: arp.Prio8, MediaType: arp.Audio},
			})
		default:
			rows = append(rows, benchRow{
				arp.Match{AFAppID: id, MediaType: []arp.MediaType{arp.Video}, Emergency: new(bool)},
				fmt.Sprintf("AFAppID == %q && Media == %d && !Emergency", id[0], arp.Video),
				arp.Service{AFAppID: id[0], ResPrio: arp.Prio1, MediaType: arp.Video},
			})
		}
	}
	return rows
}

// withFacts has each row also test who asks or where, and gives every service all the
// facts. The peers only compare them, while the table also checks them and folds their case.
func withFacts(rows []benchRow) []benchRow {
	yes := true
	for i := range rows {
		r := &rows[i]
		r.service.Peer = "mcx"
		r.service.Facts = arp.Facts{DNN: "ims", Slice: "1-00000a", PLMN: "00101", RATType: "NR", Category: "primary", MCSPriority: true}
		switch m := &r.match; {
		case m.MPSID != nil:
			m.DNN, m.RATType = []string{"ims"}, []string{"NR", "EUTRA"}
			r.condition += ` && DNN == "ims" && RAT in ["NR", "EUTRA"]`
		case m.MCPTTID != nil:
			m.Peer, m.Category, m.MCSPriority = []string{"mcx"}, []string{"primary"}, &yes
			r.condition += ` && Peer == "mcx" && Category == "primary" && MCS`
		default:
			m.Slice = []string{"1-00000a"}
			r.condition += ` && Slice == "1-00000a"`
		}
	}
	return rows
}

// benchTables are by the names of their benchmarks.
func benchTables(yield func(string, []benchRow) bool) {
	for _, n := range []int{5, 200} {
		if name := fmt.Sprint("rows=", n); !yield(name, benchRows(n)) || !yield(name+"+facts", withFacts(benchRows(n))) {
			return
		}
	}
}

// engine returns the QoS of input number i.
type engine func(i int) arp.QoS

type contest struct {
	services []arp.Service
	answers  []arp.QoS // by row, then the default
	engines  map[string]engine
}

func newContest(t require.TestingT, rows []benchRow) *contest {
	c := &contest{}
	cfg := arp.Config{Default: arp.QoS{QCI: 9, ARP: arp.MustParse("15")}}
	var source strings.Builder
	for i, r := range rows {
		qos := arp.QoS{QCI: arp.QCI(10 + i), ARP: arp.MustParse(fmt.Sprint(1 + i%14))}
		cfg.Rows = append(cfg.Rows, arp.Row{Match: r.match, QCI: qos.QCI, ARP: qos.ARP})
		c.services, c.answers = append(c.services, r.service), append(c.answers, qos)
		fmt.Fprintf(&source, "%s ? %d : ", r.condition, i)
	}
	fmt.Fprint(&source, len(rows))
	c.services, c.answers = append(c.services, arp.Service{AFAppID: "unknown", ResPrio: arp.Prio1}), append(c.answers, cfg.Default)

	table, err := arp.Compile(cfg)
	require.NoError(t, err)
	c.engines = map[string]engine{
		"pccprio": func(i int) arp.QoS {
			d, _ := table.Derive(c.services[i])
			return d.QoS
		},
		"expr": c.expr(t, source.String()),
		"cel":  c.cel(t, source.String()),
	}
	return c
}

// expr is typed, compiled once and run on one reused VM. Its inputs are maps
// built beforehand, which it reads faster than structs.
func (c *contest) expr(t require.TestingT, source string) engine {
	program, err := expr.Compile(source, expr.Env(c.variables(&arp.Service{})), expr.AsInt())
	require.NoError(t, err)
	var inputs []any
	for _, s := range c.services {
		inputs = append(inputs, c.variables(&s))
	}
	var machine vm.VM
	return func(i int) arp.QoS {
		row, _ := machine.Run(program, inputs[i])
		return c.answers[row.(int)]
	}
}

// cel is typed and optimized, and its activations are built beforehand.
func (c *contest) cel(t require.TestingT, source string) engine {
	env, err := cel.NewEnv(
		cel.Variable("MPSID", cel.StringType), cel.Variable("MCPTTID", cel.StringType), cel.Variable("AFAppID", cel.StringType),
		cel.Variable("Media", cel.IntType), cel.Variable("Prio", cel.IntType), cel.Variable("SessionPrio", cel.IntType),
		cel.Variable("Emergency", cel.BoolType), cel.Variable("MCS", cel.BoolType), cel.Variable("DNN", cel.StringType),
		cel.Variable("Slice", cel.StringType), cel.Variable("RAT", cel.StringType), cel.Variable("Category", cel.StringType),
		cel.Variable("Peer", cel.StringType), cel.ParserRecursionLimit(1000),
	)
	require.NoError(t, err)
	ast, issues := env.Compile(source)
	require.NoError(t, issues.Err())
	program, err := env.Program(ast, cel.EvalOptions(cel.OptOptimize))
	require.NoError(t, err)
	var inputs []interpreter.Activation
	for _, s := range c.services {
		values := c.variables(&s)
		for name, value := range values {
			values[name] = env.CELTypeAdapter().NativeToValue(value)
		}
		activation, err := interpreter.NewActivation(values)
		require.NoError(t, err)
		inputs = append(inputs, activation)
	}
	return func(i int) arp.QoS {
		row, _, _ := program.Eval(inputs[i])
		return c.answers[row.Value().(int64)]
	}
}

func TestThePeersGiveTheSameAnswers(t *testing.T) {
	for table, rows := range benchTables {
		c := newContest(t, rows)
		for name, derive := range c.engines {
			for i, want := range c.answers {
				require.Equal(t, want, derive(i), "%s, row %d of %s", name, i, table)
			}
		}
	}
}

func BenchmarkDerive(b *testing.B) {
	for table, rows := range benchTables {
		c := newContest(b, rows)
		for _, name := range []string{"pccprio", "expr", "cel"} {
			derive := c.engines[name]
			b.Run(table+"/"+name, func(b *testing.B) {
				b.ReportAllocs()
				for i := 0; b.Loop(); i++ {
					if i == len(c.services) {
						i = 0
					}
					derive(i)
				}
			})
		}
	}
}
