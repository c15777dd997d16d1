<?xml version="1.0" encoding="UTF-8"?>
<!-- The UE sets up a call, tells the test, and is sent a BYE by the P-CSCF. -->
<scenario name="aborted">
  <send retrans="500"><![CDATA[
      INVITE sip:callee@127.0.0.9:5060 SIP/2.0
      Via: SIP/2.0/UDP [local_ip]:[local_port];branch=[branch]
      From: <sip:caller@example>;tag=[pid]
      To: <sip:callee@example>
      Call-ID: [call_id]
      CSeq: 1 INVITE
      Contact: <sip:caller@[local_ip]:[local_port]>
      Max-Forwards: 70
      Content-Type: application/sdp
      Content-Length: [len]

      v=0
      o=- 1 1 IN IP4 [local_ip]
      s=-
      c=IN IP4 [local_ip]
      t=0 0
      m=audio 4000 RTP/AVP 96
      b=AS:41
      a=rtpmap:96 AMR-WB/16000
      a=sendrecv
  ]]></send>
  <recv response="100" optional="true"/>
  <recv response="200" rrs="true"/>
  <send><![CDATA[
      ACK [next_url] SIP/2.0
      Via: SIP/2.0/UDP [local_ip]:[local_port];branch=[branch]
      [routes]
      From: <sip:caller@example>;tag=[pid]
      To: <sip:callee@example>[peer_tag_param]
      Call-ID: [call_id]
      CSeq: 1 ACK
      Contact: <sip:caller@[local_ip]:[local_port]>
      Max-Forwards: 70
      Content-Length: 0
  ]]></send>
  <sendCmd><![CDATA[
      Call-ID: [call_id]
  ]]></sendCmd>
  <recv request="BYE">
    <action><ereg regexp="bearer lost" search_in="hdr" header="Reason:" check_it="true" assign_to="reason"/></action>
  </recv>
  <Reference variables="reason"/>
  <!-- Kamailio 5.6 sends the callee no BYE if this 200 comes first. -->
  <sendCmd><![CDATA[
      Call-ID: [call_id]
  ]]></sendCmd>
  <recvCmd/>
  <send><![CDATA[
      SIP/2.0 200 OK
      [last_Via:]
      [last_From:]
      [last_To:]
      [last_Call-ID:]
      [last_CSeq:]
      Content-Length: 0
  ]]></send>
</scenario>
