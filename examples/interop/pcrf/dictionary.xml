<?xml version="1.0" encoding="UTF-8"?>
<!-- What the dictionaries of go-diameter v4.6.0 lack or have wrong. Without these entries the AVPs decode as Unknown, with no error. -->
<diameter>
  <application id="16777236" type="auth" name="Rx">
    <vendor id="10415" name="TGPP"/>
    <avp name="Reservation-Priority" code="458" vendor-id="13019" must="V"><data type="Enumerated"/></avp>
    <avp name="MPS-Action" code="582" vendor-id="10415" must="V"><data type="Enumerated"/></avp>
  </application>
  <application id="16777238" type="auth" name="Gx">
    <vendor id="10415" name="TGPP"/>
    <avp name="Content-Version" code="552" vendor-id="10415" must="V"><data type="Unsigned64"/></avp>
    <avp name="Charging-Rule-Report" code="1018" vendor-id="10415" must="M,V"><data type="Grouped"/></avp>
    <avp name="PCC-Rule-Status" code="1019" vendor-id="10415" must="M,V"><data type="Enumerated"/></avp>
    <avp name="Rule-Failure-Code" code="1031" vendor-id="10415" must="M,V"><data type="Enumerated"/></avp>
    <avp name="Resource-Allocation-Notification" code="1063" vendor-id="10415" must="V"><data type="Enumerated"/></avp>
    <avp name="RAN-NAS-Release-Cause" code="2819" vendor-id="10415" must="V"><data type="OctetString"/></avp>
  </application>
</diameter>
