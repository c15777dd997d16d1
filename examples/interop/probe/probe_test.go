package main

import (
	"bufio"
	"context"
	"encoding/pem"
	"io"
	"log"
	"net/http"
	"net/http/httptest"
	"net/http/httputil"
	"net/url"
	"os"
	"os/exec"
	"regexp"
	"runtime"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func TestExampleServersPass(t *testing.T) {
	t.Parallel()
	onBoth(t, func(t *testing.T, g generation) {
		got := probeJSON(t, g, server(t, g, examplePolicy))
		got.requireAllPass(t)
		assert.Len(t, got.Cases, len(allCases)-1, "each generation lacks one feature of the other")
		assert.Contains(t, got.Learned, lesson{Call: "MCPTT at PRIO_14", DNN: "ims", QoS: high})
		assert.Contains(t, got.Learned, lesson{Call: "MCPTT at PRIO_5", DNN: "ims", QoS: low})
	})
}

// mirror turns the order of rule names around, and is its own inverse.
func mirror(name string) string {
	return strings.Map(func(r rune) rune { return '!' + '~' - r }, name)
}

func TestAnyNamesOrderAndSplit(t *testing.T) {
	t.Parallel()
	onBoth(t, func(t *testing.T, g generation) {
		target := startProxy(t, g, server(t, g, examplePolicy), func(m *passing) {
			m.renameRules(mirror)
			m.split = m.kind == pushed
		})
		// The proxy passes on only the last part's answer, so it would hide a mishap from the server.
		probeJSON(t, g, target.address, "-profile", file(t, quick), "-run", "^[^d]|^dts/|^delivery/last-").requireAllPass(t)
		target.requireAllEnded(t)
	})
}

// The probe must not know the example's table: here all levels, QCIs, identifiers
// and addresses are others, and the subscriber may ask for DTS.
func TestAnotherOperator(t *testing.T) {
	t.Parallel()
	policy := policyWith(t, `{
		"derivation": {"default": {"5qi": 8, "arp": "15/NOT_PREEMPT/PREEMPTABLE"}, "rows": [
			{"match": {"mcpttId": ["fire"], "minResPrio": "PRIO_12"}, "5qi": 66, "arp": "1/MAY_PREEMPT/PREEMPTABLE"},
			{"match": {"mcpttId": ["fire"], "minResPrio": "PRIO_3"}, "5qi": 66, "arp": "4/NOT_PREEMPT/NOT_PREEMPTABLE", "acceptSuggestions": true},
			{"match": {"mcpttId": ["fire"]}, "5qi": 66, "arp": "12/MAY_PREEMPT/PREEMPTABLE", "acceptSuggestions": true},
			{"match": {"mcVideoId": ["drone"]}, "5qi": 67, "arp": "9/NOT_PREEMPT/PREEMPTABLE"},
			{"match": {"mpsId": ["gets"]}, "5qi": 3, "arp": "7/NOT_PREEMPT/PREEMPTABLE"},
			{"match": {"emergency": true}, "5qi": 4, "arp": "2/MAY_PREEMPT/NOT_PREEMPTABLE"},
			{"match": {"afAppId": ["phone"]}, "5qi": 4, "arp": "14/NOT_PREEMPT/PREEMPTABLE"}
		]},
		"emergency": {"defaultQos": {"5qi": 69, "arp": "1/NOT_PREEMPT/NOT_PREEMPTABLE"}}}`)
	subscriptions := file(t, `[{"supi": "imsi-99970000000042", "subscription": {"mpsOnDemand": true}}]`)
	profile := file(t, `{"imsi": "99970000000042", "otherImsi": "99970000000043", "mpsAuthorized": true, "ueAddress": "2001:db8:1::5", "mcDnn": "mc", "dataDnn": "web",
		"mcpttId": "fire", "mcVideoId": "drone", "mpsId": "gets", "servUrn": "sos.fire", "afAppId": "phone", "sst": 2, "sd": "00ff01",
		"mcResPrios": ["PRIO_12", "PRIO_3", "PRIO_2"], "imsDefaultQos": {"5qi": 5, "arp": "13/NOT_PREEMPT/NOT_PREEMPTABLE"}}`)
	onBoth(t, func(t *testing.T, g generation) {
		probeJSON(t, g, server(t, g, policy, "-subscriptions", subscriptions), "-profile", profile).requireAllPass(t)
	})
}

func TestOurChoicesAreOnlyRemarks(t *testing.T) {
	t.Parallel()
	onBoth(t, func(t *testing.T, g generation) {
		target := server(t, g, policyWith(t, `{"preemption": {"maxVictims": 1}}`))
		got := probeJSON(t, g, target, "-profile", file(t, quick), "-timeout", patience, "-run", "second-victim")
		assert.Equal(t, exitOK, got.status)
		assert.Equal(t, totals{Remarked: 1}, got.Totals)
		assert.Equal(t, []finding{{"D has a rule", "D has no rule; there are rules for A, B"}}, got.Cases[0].Remarks)
	})
}

func TestUnclaimedIsSkipped(t *testing.T) {
	t.Parallel()
	onBoth(t, func(t *testing.T, g generation) {
		var requests []string
		target := startProxy(t, g, server(t, g, examplePolicy), on(afRequest, func(m *passing) { requests = append(requests, shown(m.tree)) }))
		profile := file(t, `{"services": ["mps"]}`)
		got := probeJSON(t, g, target.address, "-profile", profile)
		assert.Equal(t, exitOK, got.status)
		for _, c := range allCases {
			if c.clause[g] == "" {
				continue
			}
			if r := got.of(t, c.name); slices.ContainsFunc(c.services, func(s service) bool { return s != mps }) {
				assert.Equal(t, skipped, r.Verdict, c.name)
				assert.Contains(t, r.Reason, "the profile does not claim ")
			} else {
				assert.Equal(t, passed, r.Verdict, c.name)
			}
		}
		target.requireAllEnded(t)
		assert.Regexp(t, `(?i)mps-?id`, strings.Join(requests, ""))
		assert.NotRegexp(t, `(?i)mcptt|sharing|sos`, strings.Join(requests, ""))

		got = probeJSON(t, g, target.address, "-profile", profile, "-run", "^dts/")
		assert.Equal(t, exitCouldNotTest, got.status)
		assert.Equal(t, "every case was skipped", got.Error)
	})
}

func shown(content tree) string {
	if t, ok := content.(*avpTree); ok {
		return dump(newMessage(0, 0, rxApp, t.root))
	}
	return string(content.(jsonTree).bytes())
}

// The interrupt comes while a request is at the target, with two calls up.
func TestInterruptEndsEverySession(t *testing.T) {
	t.Parallel()
	onBoth(t, func(t *testing.T, g generation) {
		ctx, interrupt := context.WithCancel(t.Context())
		defer interrupt()
		target := startProxy(t, g, server(t, g, examplePolicy), on(afRequest, func(m *passing) {
			if m.calls == 3 {
				interrupt()
			}
		}))
		got := decoded(t, execute(ctx, arguments(g, target.address, "-json", "-profile", file(t, quick), "-run", "one-candidate|-recent")...))
		assert.Equal(t, exitCouldNotTest, got.status)
		assert.Equal(t, totals{Passed: 1, NotRun: 2}, got.Totals)
		target.requireAllEnded(t)
	})
}

func TestSignal(t *testing.T) {
	t.Parallel()
	all := together{t: t}
	defer all.Wait()
	for name, stop := range map[string]func(*os.Process, *os.File) error{
		"interrupt":   func(p *os.Process, _ *os.File) error { return p.Signal(os.Interrupt) },
		"closed pipe": func(_ *os.Process, out *os.File) error { return out.Close() },
	} {
		all.onBoth(name, func(t *testing.T, g generation) {
			target := startProxy(t, g, server(t, g, examplePolicy), nil)
			cmd := exec.Command(os.Args[0], arguments(g, target.address, "-settle", "200ms")...)
			cmd.Env = append(os.Environ(), asProbe+"=1")
			out, err := cmd.StdoutPipe()
			require.NoError(t, err)
			require.NoError(t, cmd.Start())
			_, err = bufio.NewReader(out).ReadString('\n')
			require.NoError(t, err)
			require.NoError(t, stop(cmd.Process, out.(*os.File)))
			require.Error(t, cmd.Wait())
			assert.Equal(t, int(exitCouldNotTest), cmd.ProcessState.ExitCode())
			target.requireAllEnded(t)
		})
	}
}

func TestCallsThatNeverBindFail(t *testing.T) {
	t.Parallel()
	onBoth(t, func(t *testing.T, g generation) {
		target := startProxy(t, g, server(t, g, examplePolicy), on(afRequest, func(m *passing) { m.put(dnnField, dnnField, textValue("other")) }))
		got := probeJSON(t, g, target.address, "-run", "^call/|features/af")
		require.Equal(t, totals{Failed: 1, Skipped: len(callCases) + 1}, got.Totals, "what could not be learned fails one case")
		assert.Equal(t, finding{"for ordinary voice alone: the call is accepted", "the answer " + noSession[g]}, *got.Cases[0].Failure)
	})
}

func TestTLSAndAPIRoot(t *testing.T) {
	if runtime.GOOS != "linux" {
		t.Skip("SSL_CERT_FILE is not read everywhere")
	}
	t.Parallel()
	back := httputil.NewSingleHostReverseProxy(&url.URL{Scheme: "http", Host: server(t, n7N5, examplePolicy)})
	back.Transport = &http.Transport{Protocols: h2c()}
	back.ModifyResponse = func(r *http.Response) error {
		if location, err := r.Location(); err == nil {
			r.Header.Set("Location", "/lab"+location.Path)
		}
		return nil
	}
	front := httptest.NewUnstartedServer(http.StripPrefix("/lab", back))
	front.EnableHTTP2, front.Config.ErrorLog = true, log.New(io.Discard, "", 0)
	front.StartTLS()
	defer front.Close()

	args := arguments(n7N5, "", "-pcf", front.URL+"/lab/", "-listen", "127.0.0.1:0", "-run", "^call/(rule|lost)")
	assert.Contains(t, execute(t.Context(), args...).stderr, "certificate")
	cmd := exec.Command(os.Args[0], args...)
	root := pem.EncodeToMemory(&pem.Block{Type: "CERTIFICATE", Bytes: front.Certificate().Raw})
	cmd.Env = append(os.Environ(), asProbe+"=1", "SSL_CERT_FILE="+file(t, string(root)))
	out, err := cmd.CombinedOutput()
	require.NoError(t, err, string(out))
	assert.Contains(t, string(out), ": 2 passed, ")
}

func TestLimit(t *testing.T) {
	t.Parallel()
	onBoth(t, func(t *testing.T, g generation) {
		got := probeJSON(t, g, server(t, g, examplePolicy), "-settle", "10s", "-limit", "300ms")
		assert.Equal(t, exitCouldNotTest, got.status)
		assert.Equal(t, "probe: could not test: the run took longer than its -limit of 300ms\n", got.stderr)
	})
}

func TestCasesAreWellFormed(t *testing.T) {
	assert.GreaterOrEqual(t, len(allCases), 30)
	names := map[string]bool{}
	for _, c := range allCases {
		assert.False(t, names[c.name], c.name)
		names[c.name] = true
		assert.NotEqual(t, clause{}, c.clause, c.name)
		assert.Regexp(t, `^[a-z]+/[a-z-]+$`, c.name)
		assert.Regexp(t, `^(TS 29\.21[24] [\dA]|$)`, c.clause[gxRx], c.name)
		assert.Regexp(t, `^(TS 29\.51[24] [\dB]|$)`, c.clause[n7N5], c.name)
	}
}

// A proof must run before the cases that it can hide.
func TestProofsComeFirst(t *testing.T) {
	for name, s := range proofs {
		i := slices.IndexFunc(allCases, func(c testCase) bool {
			return slices.Contains(c.services, s) && !strings.HasPrefix(c.name, featurePrefix)
		})
		assert.Equal(t, name, allCases[i].name)
	}
}

func TestIndependentOfTheLibrary(t *testing.T) {
	out, err := exec.Command("go", "list", "-deps", ".").Output()
	require.NoError(t, err)
	assert.Contains(t, string(out), "pccprio/internal/text/decode")
	assert.Empty(t, regexp.MustCompile(`pccprio/(session|wire|sharing|preempt|mps)\b`).FindAllString(string(out), -1))
}
