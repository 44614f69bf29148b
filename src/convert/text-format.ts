/** The text format for the message of a plan. */
import type { MessagePlan } from "../codec/plan/plan.js";
import type { BadRecord } from "../common/record-batch.js";
import { parseTextFormat, printTextFormat, type TextTypes } from "../payload/text-format.js";

export function messageOfText(text: Buffer, plan: MessagePlan): Buffer | BadRecord {
  return parseTextFormat(text, plan.desc, typesOf(plan), plan.rules.limits);
}

export function textOfMessage(message: Buffer, plan: MessagePlan, isOneLine: boolean): Buffer {
  return printTextFormat(message, plan.desc, typesOf(plan), plan.rules.limits, isOneLine);
}

function typesOf({ rules: { types } }: MessagePlan): TextTypes {
  return {
    getMessage: (typeName) => types.messageNamed(typeName),
    getExtension: (typeName) => types.extensionNamed(typeName),
    getExtensionFor: (message, number) =>
      types.extensionsOf(message).find((extension) => extension.number === number),
  };
}
