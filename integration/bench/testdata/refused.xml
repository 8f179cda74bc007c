  <nop next="end"/>
  <label id="refused"/>
  <send><![CDATA[
ACK sip:+4930123456@[remote_ip]:[remote_port];user=phone SIP/2.0
[last_Via:]
[last_From:]
[last_To:]
Call-ID: [call_id]
CSeq: 1 ACK
Max-Forwards: 70
Content-Length: 0

  ]]></send>
  <label id="end"/>
  <nop/>
