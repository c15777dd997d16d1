package diameter

// Dictionary holds the AVPs that the dictionaries of go-diameter v4.6.0 lack or have
// wrong. Without it that stack loses AVPs such as Reservation-Priority, with no error,
// and refuses valid messages. Load it once, before the first message:
//
//	err := dict.Default.Load(strings.NewReader(diameter.Dictionary))
const Dictionary = `<?xml version="1.0" encoding="UTF-8"?>
<diameter>
  <application id="0" name="Base">
    <!-- Of Gx, but Answer has it, and reads any answer: Kamailio sends its ASA as application 0. -->
    <avp name="Charging-Rule-Report" code="1018" vendor-id="10415" must="M,V"><data type="Grouped"/></avp>
  </application>
  <application id="16777236" type="auth" name="Rx">
    <vendor id="10415" name="TGPP"/>
    <avp name="3GPP-SGSN-MCC-MNC" code="18" vendor-id="10415" must="V"><data type="UTF8String"/></avp>
    <avp name="Framed-IPv6-Prefix" code="97" must="M"><data type="OctetString"/></avp>
    <avp name="Reservation-Priority" code="458" vendor-id="13019" must="V"><data type="Enumerated"/></avp>
    <avp name="Content-Version" code="552" vendor-id="10415" must="V"><data type="Unsigned64"/></avp>
    <avp name="MPS-Action" code="582" vendor-id="10415" must="V"><data type="Enumerated"/></avp>
    <avp name="Load-Value" code="652"><data type="Unsigned64"/></avp>
  </application>
  <application id="16777238" type="auth" name="Gx">
    <vendor id="10415" name="TGPP"/>
    <avp name="3GPP-SGSN-MCC-MNC" code="18" vendor-id="10415" must="V"><data type="UTF8String"/></avp>
    <avp name="Framed-Route" code="22" must="M"><data type="UTF8String"/></avp>
    <avp name="Framed-IPv6-Route" code="99" must="M"><data type="UTF8String"/></avp>
    <avp name="Flow-Status" code="511" vendor-id="10415" must="M,V"><data type="Enumerated"/></avp>
    <avp name="AF-Signalling-Protocol" code="529" vendor-id="10415" must="V"><data type="Enumerated"/></avp>
    <avp name="Content-Version" code="552" vendor-id="10415" must="V"><data type="Unsigned64"/></avp>
    <avp name="ToS-Traffic-Class" code="1014" vendor-id="10415" must="M,V"><data type="OctetString"/></avp>
    <avp name="PCC-Rule-Status" code="1019" vendor-id="10415" must="M,V"><data type="Enumerated"/></avp>
    <avp name="Bearer-Control-Mode" code="1023" vendor-id="10415" must="M,V"><data type="Enumerated"/></avp>
    <avp name="Rule-Failure-Code" code="1031" vendor-id="10415" must="M,V"><data type="Enumerated"/></avp>
    <avp name="Resource-Allocation-Notification" code="1063" vendor-id="10415" must="V"><data type="Enumerated"/></avp>
    <avp name="RAN-NAS-Release-Cause" code="2819" vendor-id="10415" must="V"><data type="OctetString"/></avp>
    <avp name="Default-Bearer-Indication" code="2844" vendor-id="10415" must="V"><data type="Enumerated"/></avp>
  </application>
</diameter>
`
