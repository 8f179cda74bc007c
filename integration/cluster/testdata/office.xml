<?xml version="1.0" encoding="ISO-8859-1" ?>
{{- define "dialog"}} [$target] SIP/2.0
Via: SIP/2.0/UDP [local_ip]:[local_port];branch=[branch]-[cseq]
[routes]
Max-Forwards: 70
From: <sip:anonymous@anonymous.invalid>;tag=a[call_number]
To: <sip:0701740605@[remote_ip]>[$tag]
Call-ID: [call_id]{{end}}
{{- define "offer"}}CSeq: [cseq] INVITE
Contact: <sip:[local_ip]:[local_port]>
Supported: timer
Session-Expires: [session];refresher=uac
Content-Type: application/sdp
Content-Length: [len]

v=0
o=a 1 [cseq] IN IP4 [local_ip]
s=-
c=IN IP4 [local_ip]
t=0 0
m=audio 4000 RTP/AVP 8
a={{.}}{{end}}
{{- define "target"}}<ereg regexp="sip:[^>]*" search_in="hdr" header="Contact:" check_it="true" assign_to="target"/>{{end}}
{{- define "ack"}}<send><![CDATA[
ACK{{template "dialog"}}
CSeq: [cseq] ACK
Content-Length: 0
]]></send>{{end}}
{{- define "reinvite"}}<send retrans="500"><![CDATA[
INVITE{{template "dialog"}}
{{template "offer" .}}
]]></send>
  <recv response="100" optional="true"/>
  <recv response="200" timeout="40000"><action>{{template "target"}}</action></recv>
  {{template "ack"}}{{end}}
<!-- A withheld caller. The first .Held calls wait for cues from the test, and the others end after 2 s.
     An even call hangs up. An odd one asks the carrier to, by a re-INVITE with a=inactive. -->
<scenario name="office">
  <label id="dial"/>
  <send retrans="500"><![CDATA[
INVITE sip:0701740605@[remote_ip]:[remote_port] SIP/2.0
Via: SIP/2.0/UDP [local_ip]:[local_port];branch=[branch]-[cseq]
Max-Forwards: 70
From: <sip:anonymous@anonymous.invalid>;tag=a[call_number]
To: <sip:0701740605@[remote_ip]>
Call-ID: [call_id]
P-Asserted-Identity: <tel:+46846500401>
Privacy: id
{{template "offer" "sendrecv"}}
]]></send>
  <recv response="100" optional="true"/>
  <recv response="500" optional="true" next="refused"/>
  <recv response="180" optional="true"/>
  <recv response="200" rrs="true" timeout="40000">
    <action>
      <ereg regexp=";tag=[^;]*" search_in="hdr" header="To:" check_it="true" assign_to="tag"/>
      {{template "target"}}
      <assignstr assign_to="text" value="[call_number]"/>
      <ereg regexp="[13579]$" search_in="var" variable="text" assign_to="odd"/>
      <todouble assign_to="number" variable="text"/>
      <test assign_to="held" variable="number" compare="less_than_equal" value="{{.Held}}"/>
    </action>
  </recv>
  {{template "ack"}}
  <nop next="wait" test="held"/>
  <pause milliseconds="2000" next="end"/>

  <!-- A starved machine overloads the nodes, and the dispatcher makes 500 of their 503. -->
  <label id="refused"/>
  <send><![CDATA[
ACK sip:0701740605@[remote_ip]:[remote_port] SIP/2.0
[last_Via:]
Max-Forwards: 70
[last_From:]
[last_To:]
Call-ID: [call_id]
CSeq: [cseq] ACK
Content-Length: 0
]]><action><log message="refused [call_number]"/></action></send>
  <pause milliseconds="1000" next="dial"/>

  <label id="refresh"/>
  {{template "reinvite" "sendrecv"}}
  <label id="wait"/>
  <nop><action><log message="waits [call_number]"/></action></nop>
  <recv request="REFRESH" optional="true" next="refresh"/>
  <recv request="END"/>

  <label id="end"/>
  <nop next="ask" test="odd"/>
  <send retrans="500"><![CDATA[
BYE{{template "dialog"}}
CSeq: [cseq] BYE
Content-Length: 0
]]></send>
  <recv response="200" timeout="40000" next="done"/>

  <label id="ask"/>
  {{template "reinvite" "inactive"}}
  <recv request="BYE" timeout="40000"/>
  <send><![CDATA[
SIP/2.0 200 OK
[last_Via:]
[last_From:]
[last_To:]
[last_Call-ID:]
[last_CSeq:]
Content-Length: 0
]]></send>
  <label id="done"/>
  <nop><action><log message="ended [call_number]"/></action></nop>
  <timewait milliseconds="1000"/>
</scenario>
