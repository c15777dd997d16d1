package interop
import ("testing";"syscall";"time";"encoding/json";"fmt";"slices"
 "github.com/free5gc/openapi/models"
 "github.com/pccprio/pccprio/session"
 "github.com/pccprio/pccprio/internal/testkit/peer"
 "github.com/pccprio/pccprio/wire/sbi")
func cpu() time.Duration { var r syscall.Rusage; syscall.Getrusage(0,&r); return time.Duration(r.Utime.Nano()+r.Stime.Nano()) }
func BenchmarkZZ(b *testing.B){
 h := conversationWithCalls(b, 7); body:=callBody(2)
 policy, setup := examplePolicy(b); state := withCalls(b, policy, setup, 7); call,_:=session.ParseN5("new",body)
 request := sbi.Request{Method: "POST", Path: peer.AppSessions, Body: body, NewID: "new"}
 in:=sbi.Read(request); _,o,_:=h.Conversation.Handle(h.Policy,h.Now,in)
 names:=[]string{"decode","whole","parse","read","step","handle","write"}
 fs:=[]func(){ func(){json.Unmarshal(body,new(models.Pcf_PolAuth_AppSessionContext))},
  func(){_, out, _ := h.Conversation.Handle(h.Policy, h.Now, sbi.Read(request)); endpoint.Answer(out); endpoint.Callback(out.Send[0])},
  func(){session.ParseN5("new",body)}, func(){sbi.Read(request)}, func(){state.Step(policy,call)}, func(){h.Conversation.Handle(h.Policy,h.Now,in)},
  func(){endpoint.Answer(o); endpoint.Callback(o.Send[0])}}
 r:=make([][]float64,len(fs))
 for range 15 { var d float64
  for i,f:=range fs { s:=cpu(); for range 8000 {f()}; t:=float64(cpu()-s); if i==0 {d=t; r[0]=append(r[0],t/8000)} else {r[i]=append(r[i],t/d)} } }
 for i:=range fs { slices.Sort(r[i]); fmt.Printf("%s %.2f (%v)  ",names[i],r[i][7],testing.AllocsPerRun(10,fs[i])) }
 fmt.Println()
}
