package npcf

import (
	"github.com/pccprio/pccprio/internal/text/decode"
	"github.com/pccprio/pccprio/internal/text/fault"
)

// ReadN5 reads the body of a create or an update.
func ReadN5(body []byte) (*AscReqData, error) {
	b := new(Body)
	return &b.AscReqData, b.read(body, false)
}

// ToAuthorize is package session's conversion of an AscReqData, set once at start-up. It
// stands here so that package sbi can call it without its being exported for good. Its
// type would need an import of session.
var ToAuthorize any

// Body has room for all of a usual create or update, so it must not be copied.
type Body struct {
	AscReqData
	cursor decode.Cursor
}

func (b *Body) read(body []byte, whole bool) error {
	doc, err := decode.Document(body)
	if err != nil {
		return err
	}
	members := serviceBodyMembers
	if b.cursor = *doc.Cursor(); whole { // whoever keeps all of ascReqData loses nothing by sharing
		members = wholeBodyMembers
		b.cursor.Share()
	}
	if err := members.Read(&b.cursor, &b.AscReqData); err != nil || b.given {
		return err
	}
	if doc.IsObject() && doc.Len() == 0 { // a merge patch that changes nothing
		return nil
	}
	return fault.At(fault.Missing(), "ascReqData")
}

var serviceBodyMembers = bodyMembers(requestMembers(componentMembers(subComponentMembers)), false)

func bodyMembers(request decode.Object[AscReqData], keepText bool) decode.Object[AscReqData] {
	return decode.Object[AscReqData]{{Name: "ascReqData", Read: func(c *decode.Cursor, r *AscReqData) error {
		if c.Null() {
			return nil
		}
		start := c.Mark()
		err := request.Read(c, r)
		if r.given = true; keepText {
			r.Text = c.Since(start)
		}
		return err
	}}}
}

func requestMembers(component decode.Object[MediaComponent]) decode.Object[AscReqData] {
	return decode.Object[AscReqData]{
		{Name: "mpsId", Read: func(c *decode.Cursor, r *AscReqData) error { return readString(c, &r.MPSID) }},
		{Name: "mcsId", Read: func(c *decode.Cursor, r *AscReqData) error { return readString(c, &r.MCSID) }},
		{Name: "mcpttId", Read: func(c *decode.Cursor, r *AscReqData) error { return readString(c, &r.MCPTTID) }},
		{Name: "mcVideoId", Read: func(c *decode.Cursor, r *AscReqData) error { return readString(c, &r.MCVideoID) }},
		{Name: "gcsId", Read: func(c *decode.Cursor, r *AscReqData) error { return readString(c, &r.GCSID) }},
		{Name: "afAppId", Read: func(c *decode.Cursor, r *AscReqData) error { return readString(c, &r.AFAppID) }},
		{Name: "servUrn", Read: func(c *decode.Cursor, r *AscReqData) error { return readString(c, &r.ServiceURN) }},
		{Name: "resPrio", Read: func(c *decode.Cursor, r *AscReqData) error { return readName(c, &r.ResPrio) }},
		{Name: "preemptControlInfo", Read: func(c *decode.Cursor, r *AscReqData) error { return readName(c, &r.Control) }},
		{Name: "sipForkInd", Read: func(c *decode.Cursor, r *AscReqData) error { return readName(c, &r.Forking) }},
		{Name: "mpsAction", Read: func(c *decode.Cursor, r *AscReqData) error { return c.Take().Into(&r.MPSAction) }},
		{Name: "medComponents", Read: func(c *decode.Cursor, r *AscReqData) error { return r.MedComponents.read(c, component) }},
	}
}

func componentMembers(sub decode.Object[MediaSubComponent]) decode.Object[MediaComponent] {
	return decode.Object[MediaComponent]{
		{Name: "medCompN", Read: func(c *decode.Cursor, m *MediaComponent) error { return decode.Number(c, &m.Number) }},
		{Name: "fStatus", Read: func(c *decode.Cursor, m *MediaComponent) error { return readName(c, &m.Status) }},
		{Name: "afAppId", Read: func(c *decode.Cursor, m *MediaComponent) error { return readString(c, &m.AFAppID) }},
		{Name: "qosReference", Read: func(c *decode.Cursor, m *MediaComponent) error { return readString(c, &m.QoSReference) }},
		{Name: "medType", Read: func(c *decode.Cursor, m *MediaComponent) error { return readName(c, &m.MediaType) }},
		{Name: "resPrio", Read: func(c *decode.Cursor, m *MediaComponent) error { return readName(c, &m.ResPrio) }},
		{Name: "preemptCap", Read: func(c *decode.Cursor, m *MediaComponent) error { return readName(c, &m.PreemptCap) }},
		{Name: "preemptVuln", Read: func(c *decode.Cursor, m *MediaComponent) error { return readName(c, &m.PreemptVuln) }},
		{Name: "prioSharingInd", Read: func(c *decode.Cursor, m *MediaComponent) error { return readName(c, &m.Sharing) }},
		{Name: "prioSharingClass", Read: func(c *decode.Cursor, m *MediaComponent) error { return readString(c, &m.Class) }},
		{Name: "marBwUl", Read: func(c *decode.Cursor, m *MediaComponent) error { return readName(c, &m.Uplink) }},
		{Name: "marBwDl", Read: func(c *decode.Cursor, m *MediaComponent) error { return readName(c, &m.Downlink) }},
		{Name: "mirBwUl", Read: func(c *decode.Cursor, m *MediaComponent) error { return readName(c, &m.MinUplink) }},
		{Name: "mirBwDl", Read: func(c *decode.Cursor, m *MediaComponent) error { return readName(c, &m.MinDownlink) }},
		{Name: "rsBw", Read: func(c *decode.Cursor, m *MediaComponent) error { return readName(c, &m.RS) }},
		{Name: "rrBw", Read: func(c *decode.Cursor, m *MediaComponent) error { return readName(c, &m.RR) }},
		{Name: "medSubComps", Read: func(c *decode.Cursor, m *MediaComponent) error { return m.MedSubComps.read(c, sub) }},
	}
}

var subComponentMembers = decode.Object[MediaSubComponent]{
	{Name: "fNum", Read: func(c *decode.Cursor, s *MediaSubComponent) error { return decode.Number(c, &s.Number) }},
	{Name: "fStatus", Read: func(c *decode.Cursor, s *MediaSubComponent) error { return readName(c, &s.Status) }},
	{Name: "flowUsage", Read: func(c *decode.Cursor, s *MediaSubComponent) error { return readName(c, &s.Usage) }},
	{Name: "marBwUl", Read: func(c *decode.Cursor, s *MediaSubComponent) error { return readName(c, &s.Uplink) }},
	{Name: "marBwDl", Read: func(c *decode.Cursor, s *MediaSubComponent) error { return readName(c, &s.Downlink) }},
	{Name: "fDescs", Read: func(c *decode.Cursor, s *MediaSubComponent) error { return s.Descriptions.read(c) }},
}

var (
	componentLimit   = decode.Limit{Most: MaxComponents, Things: "components"}
	descriptionLimit = decode.Limit{Most: MaxDescriptions, Things: "descriptions"}
)

func (m *Map[T]) read(c *decode.Cursor, members decode.Object[T]) error {
	if m.Null = c.Null(); m.Null {
		return nil
	}
	m.Entries = m.room[:0]
	return c.Entries(componentLimit, func(key string) error {
		m.Entries = append(m.Entries, Entry[T]{Key: key, Null: c.Null()})
		if err := fault.ID(key); err != nil || m.Entries[len(m.Entries)-1].Null {
			return err
		}
		return members.Read(c, &m.Entries[len(m.Entries)-1].Value)
	})
}

func (d *Descriptions) read(c *decode.Cursor) error {
	if d.Given = true; c.Null() {
		return nil
	}
	d.Texts = d.room[:0]
	return c.Elements(descriptionLimit, func() error {
		d.Texts = append(d.Texts, "")
		return decode.String(c, &d.Texts[len(d.Texts)-1])
	})
}
