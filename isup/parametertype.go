package isup

// This file makes each typed parameter a [Parameter], by naming its code.

func (AccessDeliveryInformation) Code() ParameterCode { return CodeAccessDeliveryInformation }
func (AccessTransport) Code() ParameterCode           { return CodeAccessTransport }
func (ApplicationTransport) Code() ParameterCode      { return CodeApplicationTransport }
func (AutomaticCongestionLevel) Code() ParameterCode  { return CodeAutomaticCongestionLevel }
func (BackwardCallIndicators) Code() ParameterCode    { return CodeBackwardCallIndicators }
func (BackwardGVNS) Code() ParameterCode              { return CodeBackwardGVNS }
func (CCNRPossibleIndicator) Code() ParameterCode     { return CodeCCNRPossibleIndicator }
func (CCSS) Code() ParameterCode                      { return CodeCCSS }
func (CallDiversionInformation) Code() ParameterCode  { return CodeCallDiversionInformation }
func (CallDiversionTreatmentIndicators) Code() ParameterCode {
	return CodeCallDiversionTreatmentIndicators
}
func (CallHistoryInformation) Code() ParameterCode { return CodeCallHistoryInformation }
func (CallOfferingTreatmentIndicators) Code() ParameterCode {
	return CodeCallOfferingTreatmentIndicators
}
func (CallReference) Code() ParameterCode              { return CodeCallReference }
func (CallTransferNumber) Code() ParameterCode         { return CodeCallTransferNumber }
func (CallTransferReference) Code() ParameterCode      { return CodeCallTransferReference }
func (CalledDirectoryNumber) Code() ParameterCode      { return CodeCalledDirectoryNumber }
func (CalledINNumber) Code() ParameterCode             { return CodeCalledINNumber }
func (CalledPartyNumber) Code() ParameterCode          { return CodeCalledPartyNumber }
func (CallingGeodeticLocation) Code() ParameterCode    { return CodeCallingGeodeticLocation }
func (CallingPartyCategory) Code() ParameterCode       { return CodeCallingPartyCategory }
func (CallingPartyNumber) Code() ParameterCode         { return CodeCallingPartyNumber }
func (CauseIndicators) Code() ParameterCode            { return CodeCauseIndicators }
func (ChargedPartyIdentification) Code() ParameterCode { return CodeChargedPartyIdentification }
func (CircuitAssignmentMap) Code() ParameterCode       { return CodeCircuitAssignmentMap }
func (CircuitGroupSupervisionMessageType) Code() ParameterCode {
	return CodeCircuitGroupSupervisionMessageType
}
func (CircuitStateIndicator) Code() ParameterCode         { return CodeCircuitStateIndicator }
func (ClosedUserGroupInterlockCode) Code() ParameterCode  { return CodeClosedUserGroupInterlockCode }
func (CollectCallRequest) Code() ParameterCode            { return CodeCollectCallRequest }
func (ConferenceTreatmentIndicators) Code() ParameterCode { return CodeConferenceTreatmentIndicators }
func (ConnectedNumber) Code() ParameterCode               { return CodeConnectedNumber }
func (ConnectionRequest) Code() ParameterCode             { return CodeConnectionRequest }
func (ContinuityIndicators) Code() ParameterCode          { return CodeContinuityIndicators }
func (CorrelationID) Code() ParameterCode                 { return CodeCorrelationID }
func (DisplayInformation) Code() ParameterCode            { return CodeDisplayInformation }
func (EchoControlInformation) Code() ParameterCode        { return CodeEchoControlInformation }
func (EventInformation) Code() ParameterCode              { return CodeEventInformation }
func (FacilityIndicator) Code() ParameterCode             { return CodeFacilityIndicator }
func (ForwardCallIndicators) Code() ParameterCode         { return CodeForwardCallIndicators }
func (GenericDigits) Code() ParameterCode                 { return CodeGenericDigits }
func (GenericNotificationIndicator) Code() ParameterCode  { return CodeGenericNotificationIndicator }
func (GenericNumber) Code() ParameterCode                 { return CodeGenericNumber }
func (HTRInformation) Code() ParameterCode                { return CodeHTRInformation }
func (HopCounter) Code() ParameterCode                    { return CodeHopCounter }
func (InformationIndicators) Code() ParameterCode         { return CodeInformationIndicators }
func (InformationRequestIndicators) Code() ParameterCode  { return CodeInformationRequestIndicators }
func (LocationNumber) Code() ParameterCode                { return CodeLocationNumber }
func (LoopPreventionIndicators) Code() ParameterCode      { return CodeLoopPreventionIndicators }
func (MCIDRequestIndicators) Code() ParameterCode         { return CodeMCIDRequestIndicators }
func (MCIDResponseIndicators) Code() ParameterCode        { return CodeMCIDResponseIndicators }
func (MLPPPrecedence) Code() ParameterCode                { return CodeMLPPPrecedence }
func (MessageCompatibilityInformation) Code() ParameterCode {
	return CodeMessageCompatibilityInformation
}
func (NatureOfConnectionIndicators) Code() ParameterCode { return CodeNatureOfConnectionIndicators }
func (NetworkManagementControls) Code() ParameterCode    { return CodeNetworkManagementControls }
func (NetworkRoutingNumber) Code() ParameterCode         { return CodeNetworkRoutingNumber }
func (NetworkSpecificFacility) Code() ParameterCode      { return CodeNetworkSpecificFacility }
func (NumberPortabilityForwardInformation) Code() ParameterCode {
	return CodeNumberPortabilityForwardInformation
}
func (OptionalBackwardCallIndicators) Code() ParameterCode { return CodeOptionalBackwardCallIndicators }
func (OptionalForwardCallIndicators) Code() ParameterCode  { return CodeOptionalForwardCallIndicators }
func (OriginalCalledINNumber) Code() ParameterCode         { return CodeOriginalCalledINNumber }
func (OriginalCalledNumber) Code() ParameterCode           { return CodeOriginalCalledNumber }
func (OriginationISCPointCode) Code() ParameterCode        { return CodeOriginationISCPointCode }
func (ParameterCompatibilityInformation) Code() ParameterCode {
	return CodeParameterCompatibilityInformation
}
func (PivotCapability) Code() ParameterCode { return CodePivotCapability }
func (PivotCounter) Code() ParameterCode    { return CodePivotCounter }
func (PivotRoutingBackwardInformation) Code() ParameterCode {
	return CodePivotRoutingBackwardInformation
}
func (PivotRoutingForwardInformation) Code() ParameterCode { return CodePivotRoutingForwardInformation }
func (PivotRoutingIndicators) Code() ParameterCode         { return CodePivotRoutingIndicators }
func (PivotStatus) Code() ParameterCode                    { return CodePivotStatus }
func (PropagationDelayCounter) Code() ParameterCode        { return CodePropagationDelayCounter }
func (QueryOnReleaseCapability) Code() ParameterCode       { return CodeQueryOnReleaseCapability }
func (RangeAndStatus) Code() ParameterCode                 { return CodeRangeAndStatus }
func (RedirectBackwardInformation) Code() ParameterCode    { return CodeRedirectBackwardInformation }
func (RedirectCapability) Code() ParameterCode             { return CodeRedirectCapability }
func (RedirectCounter) Code() ParameterCode                { return CodeRedirectCounter }
func (RedirectForwardInformation) Code() ParameterCode     { return CodeRedirectForwardInformation }
func (RedirectStatus) Code() ParameterCode                 { return CodeRedirectStatus }
func (RedirectingNumber) Code() ParameterCode              { return CodeRedirectingNumber }
func (RedirectionInformation) Code() ParameterCode         { return CodeRedirectionInformation }
func (RedirectionNumber) Code() ParameterCode              { return CodeRedirectionNumber }
func (RedirectionNumberRestriction) Code() ParameterCode   { return CodeRedirectionNumberRestriction }
func (RemoteOperations) Code() ParameterCode               { return CodeRemoteOperations }
func (SCFID) Code() ParameterCode                          { return CodeSCFID }
func (ServiceActivation) Code() ParameterCode              { return CodeServiceActivation }
func (SignallingPointCode) Code() ParameterCode            { return CodeSignallingPointCode }
func (SubsequentNumber) Code() ParameterCode               { return CodeSubsequentNumber }
func (SuspendResumeIndicators) Code() ParameterCode        { return CodeSuspendResumeIndicators }
func (TransitNetworkSelection) Code() ParameterCode        { return CodeTransitNetworkSelection }
func (TransmissionMediumRequirement) Code() ParameterCode  { return CodeTransmissionMediumRequirement }
func (TransmissionMediumRequirementPrime) Code() ParameterCode {
	return CodeTransmissionMediumRequirementPrime
}
func (TransmissionMediumUsed) Code() ParameterCode      { return CodeTransmissionMediumUsed }
func (UIDActionIndicators) Code() ParameterCode         { return CodeUIDActionIndicators }
func (UIDCapabilityIndicators) Code() ParameterCode     { return CodeUIDCapabilityIndicators }
func (UserServiceInformation) Code() ParameterCode      { return CodeUserServiceInformation }
func (UserServiceInformationPrime) Code() ParameterCode { return CodeUserServiceInformationPrime }
func (UserTeleserviceInformation) Code() ParameterCode  { return CodeUserTeleserviceInformation }
func (UserToUserIndicators) Code() ParameterCode        { return CodeUserToUserIndicators }
func (UserToUserInformation) Code() ParameterCode       { return CodeUserToUserInformation }
