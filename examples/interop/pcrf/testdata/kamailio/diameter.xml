<?xml version="1.0" encoding="UTF-8"?>
<DiameterPeer FQDN="pcscf.example" Realm="example" Vendor_Id="10415" Product_Name="Kamailio"
    AcceptUnknownPeers="0" DropUnknownOnDisconnect="1" Tc="10" Workers="1" QueueLength="8"
    ConnectTimeout="5" TransactionTimeout="20" SessionsHashSize="16"
    DefaultAuthSessionTimeout="3600" MaxAuthSessionTimeout="3600">
  <Peer FQDN="pcrf.example" Realm="example" port="3868"/>
  <Auth id="16777236" vendor="10415"/>
  <Auth id="16777236" vendor="0"/>
  <SupportedVendor vendor="10415"/>
  <DefaultRoute FQDN="pcrf.example" metric="1"/>
</DiameterPeer>
