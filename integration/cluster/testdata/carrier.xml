<?xml version="1.0" encoding="ISO-8859-1" ?>
{{- define "response"}}
[last_Via:]
[last_Record-Route:]
[last_From:]
To:[$own];tag=b[call_number]
[last_Call-ID:]
[last_CSeq:]
Contact: <sip:[local_ip]:[local_port]>{{end}}
{{- define "target"}}<ereg regexp="sip:[^>]*" search_in="hdr" header="Contact:" check_it="true" assign_to="target"/>{{end}}
{{- define "answer"}}<send retrans="500"><![CDATA[
SIP/2.0 200 OK{{template "response"}}
Content-Type: application/sdp
Content-Length: [len]

v=0
o=b 1 1 IN IP4 [local_ip]
s=-
c=IN IP4 [local_ip]
t=0 0
m=audio 5000 RTP/AVP 8
]]></send>
  <recv request="ACK"/>{{end}}
<!-- It rings for a moment, and hangs up after a re-INVITE with a=inactive. -->
<scenario name="carrier">
  <recv request="INVITE" rrs="true">
    <action>
      <ereg regexp=".*" search_in="hdr" header="To:" check_it="true" assign_to="own"/>
      <ereg regexp=".*" search_in="hdr" header="From:" check_it="true" assign_to="caller"/>
      {{template "target"}}
    </action>
  </recv>
  <send><![CDATA[
SIP/2.0 180 Ringing{{template "response"}}
Content-Length: 0
]]></send>
  <pause milliseconds="200"/>
  {{template "answer"}}

  <label id="talk"/>
  <recv request="BYE" optional="true" next="released"/>
  <recv request="INVITE">
    <action>
      {{template "target"}}
      <ereg regexp="a=inactive" search_in="body" assign_to="asked"/>
    </action>
  </recv>
  {{template "answer"}}
  <nop next="release" test="asked"/>
  <nop next="talk"/>

  <label id="release"/>
  <send retrans="500"><![CDATA[
BYE [$target] SIP/2.0
Via: SIP/2.0/UDP [local_ip]:[local_port];branch=[branch]
[routes]
Max-Forwards: 70
From:[$own];tag=b[call_number]
To:[$caller]
Call-ID: [call_id]
CSeq: 1 BYE
Content-Length: 0
]]></send>
  <recv response="200" timeout="40000" next="done"/>

  <label id="released"/>
  <send><![CDATA[
SIP/2.0 200 OK{{template "response"}}
Content-Length: 0
]]></send>
  <label id="done"/>
  <timewait milliseconds="1000"/>
</scenario>
