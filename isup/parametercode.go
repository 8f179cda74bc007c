package isup

import "fmt"

// ParameterCode is the name of a parameter on the wire.
type ParameterCode uint8

// The parameter names of Table 5.
const (
	CodeCallReference                       ParameterCode = 0x01
	CodeTransmissionMediumRequirement       ParameterCode = 0x02
	CodeAccessTransport                     ParameterCode = 0x03
	CodeCalledPartyNumber                   ParameterCode = 0x04
	CodeSubsequentNumber                    ParameterCode = 0x05
	CodeNatureOfConnectionIndicators        ParameterCode = 0x06
	CodeForwardCallIndicators               ParameterCode = 0x07
	CodeOptionalForwardCallIndicators       ParameterCode = 0x08
	CodeCallingPartyCategory                ParameterCode = 0x09
	CodeCallingPartyNumber                  ParameterCode = 0x0a
	CodeRedirectingNumber                   ParameterCode = 0x0b
	CodeRedirectionNumber                   ParameterCode = 0x0c
	CodeConnectionRequest                   ParameterCode = 0x0d
	CodeInformationRequestIndicators        ParameterCode = 0x0e
	CodeInformationIndicators               ParameterCode = 0x0f
	CodeContinuityIndicators                ParameterCode = 0x10
	CodeBackwardCallIndicators              ParameterCode = 0x11
	CodeCauseIndicators                     ParameterCode = 0x12
	CodeRedirectionInformation              ParameterCode = 0x13
	CodeCircuitGroupSupervisionMessageType  ParameterCode = 0x15
	CodeRangeAndStatus                      ParameterCode = 0x16
	CodeFacilityIndicator                   ParameterCode = 0x18
	CodeClosedUserGroupInterlockCode        ParameterCode = 0x1a
	CodeUserServiceInformation              ParameterCode = 0x1d
	CodeSignallingPointCode                 ParameterCode = 0x1e
	CodeUserToUserInformation               ParameterCode = 0x20
	CodeConnectedNumber                     ParameterCode = 0x21
	CodeSuspendResumeIndicators             ParameterCode = 0x22
	CodeTransitNetworkSelection             ParameterCode = 0x23
	CodeEventInformation                    ParameterCode = 0x24
	CodeCircuitAssignmentMap                ParameterCode = 0x25
	CodeCircuitStateIndicator               ParameterCode = 0x26
	CodeAutomaticCongestionLevel            ParameterCode = 0x27
	CodeOriginalCalledNumber                ParameterCode = 0x28
	CodeOptionalBackwardCallIndicators      ParameterCode = 0x29
	CodeUserToUserIndicators                ParameterCode = 0x2a
	CodeOriginationISCPointCode             ParameterCode = 0x2b
	CodeGenericNotificationIndicator        ParameterCode = 0x2c
	CodeCallHistoryInformation              ParameterCode = 0x2d
	CodeAccessDeliveryInformation           ParameterCode = 0x2e
	CodeNetworkSpecificFacility             ParameterCode = 0x2f
	CodeUserServiceInformationPrime         ParameterCode = 0x30
	CodePropagationDelayCounter             ParameterCode = 0x31
	CodeRemoteOperations                    ParameterCode = 0x32
	CodeServiceActivation                   ParameterCode = 0x33
	CodeUserTeleserviceInformation          ParameterCode = 0x34
	CodeTransmissionMediumUsed              ParameterCode = 0x35
	CodeCallDiversionInformation            ParameterCode = 0x36
	CodeEchoControlInformation              ParameterCode = 0x37
	CodeMessageCompatibilityInformation     ParameterCode = 0x38
	CodeParameterCompatibilityInformation   ParameterCode = 0x39
	CodeMLPPPrecedence                      ParameterCode = 0x3a
	CodeMCIDRequestIndicators               ParameterCode = 0x3b
	CodeMCIDResponseIndicators              ParameterCode = 0x3c
	CodeHopCounter                          ParameterCode = 0x3d
	CodeTransmissionMediumRequirementPrime  ParameterCode = 0x3e
	CodeLocationNumber                      ParameterCode = 0x3f
	CodeRedirectionNumberRestriction        ParameterCode = 0x40
	CodeCallTransferReference               ParameterCode = 0x43
	CodeLoopPreventionIndicators            ParameterCode = 0x44
	CodeCallTransferNumber                  ParameterCode = 0x45
	CodeCCSS                                ParameterCode = 0x4b
	CodeForwardGVNS                         ParameterCode = 0x4c
	CodeBackwardGVNS                        ParameterCode = 0x4d
	CodeRedirectCapability                  ParameterCode = 0x4e
	CodeNetworkManagementControls           ParameterCode = 0x5b
	CodeCorrelationID                       ParameterCode = 0x65
	CodeSCFID                               ParameterCode = 0x66
	CodeCallDiversionTreatmentIndicators    ParameterCode = 0x6e
	CodeCalledINNumber                      ParameterCode = 0x6f
	CodeCallOfferingTreatmentIndicators     ParameterCode = 0x70
	CodeChargedPartyIdentification          ParameterCode = 0x71
	CodeConferenceTreatmentIndicators       ParameterCode = 0x72
	CodeDisplayInformation                  ParameterCode = 0x73
	CodeUIDActionIndicators                 ParameterCode = 0x74
	CodeUIDCapabilityIndicators             ParameterCode = 0x75
	CodeRedirectCounter                     ParameterCode = 0x77
	CodeApplicationTransport                ParameterCode = 0x78
	CodeCollectCallRequest                  ParameterCode = 0x79
	CodeCCNRPossibleIndicator               ParameterCode = 0x7a
	CodePivotCapability                     ParameterCode = 0x7b
	CodePivotRoutingIndicators              ParameterCode = 0x7c
	CodeCalledDirectoryNumber               ParameterCode = 0x7d
	CodeOriginalCalledINNumber              ParameterCode = 0x7f
	CodeCallingGeodeticLocation             ParameterCode = 0x81
	CodeHTRInformation                      ParameterCode = 0x82
	CodeNetworkRoutingNumber                ParameterCode = 0x84
	CodeQueryOnReleaseCapability            ParameterCode = 0x85
	CodePivotStatus                         ParameterCode = 0x86
	CodePivotCounter                        ParameterCode = 0x87
	CodePivotRoutingForwardInformation      ParameterCode = 0x88
	CodePivotRoutingBackwardInformation     ParameterCode = 0x89
	CodeRedirectStatus                      ParameterCode = 0x8a
	CodeRedirectForwardInformation          ParameterCode = 0x8b
	CodeRedirectBackwardInformation         ParameterCode = 0x8c
	CodeNumberPortabilityForwardInformation ParameterCode = 0x8d
	CodeGenericNumber                       ParameterCode = 0xc0
	CodeGenericDigits                       ParameterCode = 0xc1
)

// A definition is what this package knows about a parameter.
type definition struct {
	name  string
	codec codec // This is nil if the parameter has no typed value.
	size  int   // This is the parameter's length in a mandatory fixed part.
}

var definitions = [256]definition{
	CodeCallReference:                       {name: "call_reference", codec: codecOf[CallReference]()},
	CodeTransmissionMediumRequirement:       {name: "transmission_medium_requirement", codec: codecOf[TransmissionMediumRequirement](), size: 1},
	CodeAccessTransport:                     {name: "access_transport", codec: codecOf[AccessTransport]()},
	CodeCalledPartyNumber:                   {name: "called_party_number", codec: codecOf[CalledPartyNumber]()},
	CodeSubsequentNumber:                    {name: "subsequent_number", codec: codecOf[SubsequentNumber]()},
	CodeNatureOfConnectionIndicators:        {name: "nature_of_connection_indicators", codec: codecOf[NatureOfConnectionIndicators](), size: 1},
	CodeForwardCallIndicators:               {name: "forward_call_indicators", codec: codecOf[ForwardCallIndicators](), size: 2},
	CodeOptionalForwardCallIndicators:       {name: "optional_forward_call_indicators", codec: codecOf[OptionalForwardCallIndicators]()},
	CodeCallingPartyCategory:                {name: "calling_party_category", codec: codecOf[CallingPartyCategory](), size: 1},
	CodeCallingPartyNumber:                  {name: "calling_party_number", codec: codecOf[CallingPartyNumber]()},
	CodeRedirectingNumber:                   {name: "redirecting_number", codec: codecOf[RedirectingNumber]()},
	CodeRedirectionNumber:                   {name: "redirection_number", codec: codecOf[RedirectionNumber]()},
	CodeConnectionRequest:                   {name: "connection_request", codec: codecOf[ConnectionRequest]()},
	CodeInformationRequestIndicators:        {name: "information_request_indicators", codec: codecOf[InformationRequestIndicators](), size: 2},
	CodeInformationIndicators:               {name: "information_indicators", codec: codecOf[InformationIndicators](), size: 2},
	CodeContinuityIndicators:                {name: "continuity_indicators", codec: codecOf[ContinuityIndicators](), size: 1},
	CodeBackwardCallIndicators:              {name: "backward_call_indicators", codec: codecOf[BackwardCallIndicators](), size: 2},
	CodeCauseIndicators:                     {name: "cause_indicators", codec: codecOf[CauseIndicators]()},
	CodeRedirectionInformation:              {name: "redirection_information", codec: codecOf[RedirectionInformation]()},
	CodeCircuitGroupSupervisionMessageType:  {name: "circuit_group_supervision_message_type", codec: codecOf[CircuitGroupSupervisionMessageType](), size: 1},
	CodeRangeAndStatus:                      {name: "range_and_status", codec: codecOf[RangeAndStatus]()},
	CodeFacilityIndicator:                   {name: "facility_indicator", codec: codecOf[FacilityIndicator](), size: 1},
	CodeClosedUserGroupInterlockCode:        {name: "closed_user_group_interlock_code", codec: codecOf[ClosedUserGroupInterlockCode]()},
	CodeUserServiceInformation:              {name: "user_service_information", codec: codecOf[UserServiceInformation]()},
	CodeSignallingPointCode:                 {name: "signalling_point_code", codec: codecOf[SignallingPointCode]()},
	CodeUserToUserInformation:               {name: "user_to_user_information", codec: codecOf[UserToUserInformation]()},
	CodeConnectedNumber:                     {name: "connected_number", codec: codecOf[ConnectedNumber]()},
	CodeSuspendResumeIndicators:             {name: "suspend_resume_indicators", codec: codecOf[SuspendResumeIndicators](), size: 1},
	CodeTransitNetworkSelection:             {name: "transit_network_selection", codec: codecOf[TransitNetworkSelection]()},
	CodeEventInformation:                    {name: "event_information", codec: codecOf[EventInformation](), size: 1},
	CodeCircuitAssignmentMap:                {name: "circuit_assignment_map", codec: codecOf[CircuitAssignmentMap]()},
	CodeCircuitStateIndicator:               {name: "circuit_state_indicator", codec: codecOf[CircuitStateIndicator]()},
	CodeAutomaticCongestionLevel:            {name: "automatic_congestion_level", codec: codecOf[AutomaticCongestionLevel]()},
	CodeOriginalCalledNumber:                {name: "original_called_number", codec: codecOf[OriginalCalledNumber]()},
	CodeOptionalBackwardCallIndicators:      {name: "optional_backward_call_indicators", codec: codecOf[OptionalBackwardCallIndicators]()},
	CodeUserToUserIndicators:                {name: "user_to_user_indicators", codec: codecOf[UserToUserIndicators]()},
	CodeOriginationISCPointCode:             {name: "origination_isc_point_code", codec: codecOf[OriginationISCPointCode]()},
	CodeGenericNotificationIndicator:        {name: "generic_notification_indicator", codec: codecOf[GenericNotificationIndicator]()},
	CodeCallHistoryInformation:              {name: "call_history_information", codec: codecOf[CallHistoryInformation]()},
	CodeAccessDeliveryInformation:           {name: "access_delivery_information", codec: codecOf[AccessDeliveryInformation]()},
	CodeNetworkSpecificFacility:             {name: "network_specific_facility", codec: codecOf[NetworkSpecificFacility]()},
	CodeUserServiceInformationPrime:         {name: "user_service_information_prime", codec: codecOf[UserServiceInformationPrime]()},
	CodePropagationDelayCounter:             {name: "propagation_delay_counter", codec: codecOf[PropagationDelayCounter]()},
	CodeRemoteOperations:                    {name: "remote_operations", codec: codecOf[RemoteOperations]()},
	CodeServiceActivation:                   {name: "service_activation", codec: codecOf[ServiceActivation]()},
	CodeUserTeleserviceInformation:          {name: "user_teleservice_information", codec: codecOf[UserTeleserviceInformation]()},
	CodeTransmissionMediumUsed:              {name: "transmission_medium_used", codec: codecOf[TransmissionMediumUsed]()},
	CodeCallDiversionInformation:            {name: "call_diversion_information", codec: codecOf[CallDiversionInformation]()},
	CodeEchoControlInformation:              {name: "echo_control_information", codec: codecOf[EchoControlInformation]()},
	CodeMessageCompatibilityInformation:     {name: "message_compatibility_information", codec: codecOf[MessageCompatibilityInformation]()},
	CodeParameterCompatibilityInformation:   {name: "parameter_compatibility_information", codec: codecOf[ParameterCompatibilityInformation]()},
	CodeMLPPPrecedence:                      {name: "mlpp_precedence", codec: codecOf[MLPPPrecedence]()},
	CodeMCIDRequestIndicators:               {name: "mcid_request_indicators", codec: codecOf[MCIDRequestIndicators]()},
	CodeMCIDResponseIndicators:              {name: "mcid_response_indicators", codec: codecOf[MCIDResponseIndicators]()},
	CodeHopCounter:                          {name: "hop_counter", codec: codecOf[HopCounter]()},
	CodeTransmissionMediumRequirementPrime:  {name: "transmission_medium_requirement_prime", codec: codecOf[TransmissionMediumRequirementPrime]()},
	CodeLocationNumber:                      {name: "location_number", codec: codecOf[LocationNumber]()},
	CodeRedirectionNumberRestriction:        {name: "redirection_number_restriction", codec: codecOf[RedirectionNumberRestriction]()},
	CodeCallTransferReference:               {name: "call_transfer_reference", codec: codecOf[CallTransferReference]()},
	CodeLoopPreventionIndicators:            {name: "loop_prevention_indicators", codec: codecOf[LoopPreventionIndicators]()},
	CodeCallTransferNumber:                  {name: "call_transfer_number", codec: codecOf[CallTransferNumber]()},
	CodeCCSS:                                {name: "ccss", codec: codecOf[CCSS]()},
	CodeForwardGVNS:                         {name: "forward_gvns"},
	CodeBackwardGVNS:                        {name: "backward_gvns", codec: codecOf[BackwardGVNS]()},
	CodeRedirectCapability:                  {name: "redirect_capability", codec: codecOf[RedirectCapability]()},
	CodeNetworkManagementControls:           {name: "network_management_controls", codec: codecOf[NetworkManagementControls]()},
	CodeCorrelationID:                       {name: "correlation_id", codec: codecOf[CorrelationID]()},
	CodeSCFID:                               {name: "scf_id", codec: codecOf[SCFID]()},
	CodeCallDiversionTreatmentIndicators:    {name: "call_diversion_treatment_indicators", codec: codecOf[CallDiversionTreatmentIndicators]()},
	CodeCalledINNumber:                      {name: "called_in_number", codec: codecOf[CalledINNumber]()},
	CodeCallOfferingTreatmentIndicators:     {name: "call_offering_treatment_indicators", codec: codecOf[CallOfferingTreatmentIndicators]()},
	CodeChargedPartyIdentification:          {name: "charged_party_identification", codec: codecOf[ChargedPartyIdentification]()},
	CodeConferenceTreatmentIndicators:       {name: "conference_treatment_indicators", codec: codecOf[ConferenceTreatmentIndicators]()},
	CodeDisplayInformation:                  {name: "display_information", codec: codecOf[DisplayInformation]()},
	CodeUIDActionIndicators:                 {name: "uid_action_indicators", codec: codecOf[UIDActionIndicators]()},
	CodeUIDCapabilityIndicators:             {name: "uid_capability_indicators", codec: codecOf[UIDCapabilityIndicators]()},
	CodeRedirectCounter:                     {name: "redirect_counter", codec: codecOf[RedirectCounter]()},
	CodeApplicationTransport:                {name: "application_transport", codec: codecOf[ApplicationTransport]()},
	CodeCollectCallRequest:                  {name: "collect_call_request", codec: codecOf[CollectCallRequest]()},
	CodeCCNRPossibleIndicator:               {name: "ccnr_possible_indicator", codec: codecOf[CCNRPossibleIndicator]()},
	CodePivotCapability:                     {name: "pivot_capability", codec: codecOf[PivotCapability]()},
	CodePivotRoutingIndicators:              {name: "pivot_routing_indicators", codec: codecOf[PivotRoutingIndicators]()},
	CodeCalledDirectoryNumber:               {name: "called_directory_number", codec: codecOf[CalledDirectoryNumber]()},
	CodeOriginalCalledINNumber:              {name: "original_called_in_number", codec: codecOf[OriginalCalledINNumber]()},
	CodeCallingGeodeticLocation:             {name: "calling_geodetic_location", codec: codecOf[CallingGeodeticLocation]()},
	CodeHTRInformation:                      {name: "htr_information", codec: codecOf[HTRInformation]()},
	CodeNetworkRoutingNumber:                {name: "network_routing_number", codec: codecOf[NetworkRoutingNumber]()},
	CodeQueryOnReleaseCapability:            {name: "query_on_release_capability", codec: codecOf[QueryOnReleaseCapability]()},
	CodePivotStatus:                         {name: "pivot_status", codec: codecOf[PivotStatus]()},
	CodePivotCounter:                        {name: "pivot_counter", codec: codecOf[PivotCounter]()},
	CodePivotRoutingForwardInformation:      {name: "pivot_routing_forward_information", codec: codecOf[PivotRoutingForwardInformation]()},
	CodePivotRoutingBackwardInformation:     {name: "pivot_routing_backward_information", codec: codecOf[PivotRoutingBackwardInformation]()},
	CodeRedirectStatus:                      {name: "redirect_status", codec: codecOf[RedirectStatus]()},
	CodeRedirectForwardInformation:          {name: "redirect_forward_information", codec: codecOf[RedirectForwardInformation]()},
	CodeRedirectBackwardInformation:         {name: "redirect_backward_information", codec: codecOf[RedirectBackwardInformation]()},
	CodeNumberPortabilityForwardInformation: {name: "number_portability_forward_information", codec: codecOf[NumberPortabilityForwardInformation]()},
	CodeGenericNumber:                       {name: "generic_number", codec: codecOf[GenericNumber]()},
	CodeGenericDigits:                       {name: "generic_digits", codec: codecOf[GenericDigits]()},
}

// Known reports whether Q.763 defines the parameter.
func (c ParameterCode) Known() bool { return definitions[c].name != "" }

// String returns the parameter's key in JSON, such as "called_party_number",
// or for an unknown one such as "parameter_254".
func (c ParameterCode) String() string {
	if c.Known() {
		return definitions[c].name
	}
	return fmt.Sprintf("parameter_%d", uint8(c))
}
