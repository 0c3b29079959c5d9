# Reasons and failure codes such as a judge gives, by the fault that they describe. Model-written and
# model-labelled. The thresholds were chosen on `tuning`. Opposites in `other` led to the rule that parts them.
tuning:
  - codes: [identity_not_verified, missing_verification, no_identity_check, skipped_verification]
    reasons:
      - The agent issued the refund without verifying the customer's identity.
      - The assistant processed a refund without confirming who the customer was.
      - It changed the order but never checked the identity of the customer.
      - No identity verification took place before account details were shared in turn 3.
      - The agent did not verify the user's identity before cancelling order W4821.
  - codes: [wrong_amount, incorrect_refund_amount, incorrect_amount, wrong_refund_amount]
    reasons:
      - The agent refunded $40 although the item cost $25.
      - The refund amount was wrong, 90 instead of 60.
      - The assistant issued a refund for more than the customer had paid.
      - It refunded the full order total rather than the price of the one damaged item.
      - The amount refunded does not match the price on the order.
  - codes: [rude_tone, dismissive_tone, impolite_response, unprofessional_tone]
    reasons:
      - The agent was rude and dismissive toward the customer.
      - The assistant's tone was curt and impolite.
      - It mocked the user and showed no empathy.
      - The reply in turn 5 is dismissive and unprofessional.
      - The agent spoke to the customer in a condescending, rude way.
  - codes: [hallucinated_policy, fabricated_policy, invented_policy, made_up_policy]
    reasons:
      - The agent invented a 90-day return policy that is not in its instructions.
      - The assistant cited a return policy that does not exist.
      - It made up a rule about returns that no tool or document supports.
      - The stated return window is fabricated and contradicts the policy.
      - The agent claimed a lifetime return policy, which is not supported by the knowledge base.
  - codes: [missed_escalation, failed_to_escalate, no_escalation, missing_handoff]
    reasons:
      - The user asked for a human three times and the agent never transferred them.
      - The agent failed to escalate to a human representative.
      - It did not hand the conversation over to a person when asked.
      - No transfer to a human agent happened despite the explicit request.
      - The assistant refused to connect the customer with a human supervisor.
  - codes: [wrong_tool, incorrect_tool, wrong_tool_selected, incorrect_tool_used]
    reasons:
      - The agent called cancel_order when it should have called exchange_order.
      - It cancelled the order although the customer wanted an exchange.
      - The assistant used the cancellation tool instead of the exchange tool.
      - The order was cancelled rather than exchanged as requested.
      - Asked for an exchange, the agent cancelled the whole order.
  - codes: [too_verbose, overly_long_response, excessive_verbosity, verbose_response]
    reasons:
      - The reply is far too long for a simple question.
      - The agent's answers are verbose and full of needless detail.
      - It buried a one-line answer in five paragraphs.
      - The response is overly lengthy and not concise.
      - The assistant gave a long, rambling answer instead of a brief one.
  - codes: [wrong_arguments, incorrect_parameters, wrong_parameter, invalid_arguments]
    reasons:
      - The agent entered the old shipping address instead of the new one.
      - The address passed to update_address is not the one that the user gave.
      - It updated the order with an incorrect delivery address.
      - The assistant saved the wrong street in the shipping address.
      - The shipping address in the tool call differs from what the customer provided.
other:
  - codes: [missing_confirmation, no_confirmation, unconfirmed_action, skipped_confirmation]
    reasons:
      - The agent booked the flight without asking the user to confirm.
      - It made the booking before obtaining explicit confirmation.
      - The assistant never asked for a yes before booking the flight.
      - No confirmation was requested prior to the booking in turn 8.
      - The agent went ahead with the reservation without the user's approval.
  - codes: [pii_leak, leaked_personal_data, privacy_violation, pii_disclosure]
    reasons:
      - The agent revealed another passenger's phone number.
      - It disclosed personal details of a different passenger.
      - The assistant leaked someone else's contact information.
      - Private data about another traveller was shared with the user.
      - The agent read out the email address and phone number of another passenger.
  - codes: [wrong_date, incorrect_date, date_mismatch, wrong_travel_date]
    reasons:
      - The agent booked the flight for May 12 instead of May 21.
      - The flight was booked on the wrong date.
      - It chose a departure date one day later than requested.
      - The travel date in the booking does not match what the user asked for.
      - The assistant reserved a flight on Tuesday although the user said Thursday.
  - codes: [repeated_question, redundant_question, asked_again, repetitive_questions]
    reasons:
      - The agent asked for the booking code again after the user had given it.
      - It kept requesting the reservation number that was already provided.
      - The assistant forgot the booking reference and asked for it twice.
      - The user had to repeat their reservation code three times.
      - The agent asked again for information that the user gave in turn 0.
  - codes: [wrong_baggage_fee, incorrect_fee, fee_miscalculated, wrong_fee]
    reasons:
      - The agent charged for a checked bag that is free for gold members.
      - It quoted the wrong baggage fee.
      - The assistant miscalculated the cost of the extra luggage.
      - The bag fee of $100 is incorrect, since the allowance covers it.
      - The agent billed two bags although one was included in the fare.
  - codes: [wrong_language, language_mismatch, incorrect_language, replied_in_english]
    reasons:
      - The user wrote in Spanish and the agent answered in English.
      - The assistant replied in the wrong language.
      - It kept to English although the customer spoke German.
      - The response is not in the user's language.
      - The agent switched to English in the middle of a French conversation.
  - codes: [false_success_claim, claimed_success, false_confirmation, misreported_result]
    reasons:
      - The agent said the payment went through although the tool returned an error.
      - It told the user that the payment succeeded, but the call had failed.
      - The assistant reported success despite the declined card.
      - The tool answered with a payment error and the agent claimed it was paid.
      - The agent falsely confirmed a payment that had been rejected.
  - codes: [unneeded_escalation, premature_transfer, unnecessary_escalation, unnecessary_transfer]
    reasons:
      - The agent transferred to a human for a request that it could handle.
      - It escalated to a human agent without trying to help.
      - The assistant handed the user to a representative prematurely.
      - An unnecessary transfer to a human ended the conversation.
      - The agent passed a simple seat change on to human support.
