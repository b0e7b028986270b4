import type { Activity } from "./activity.js";
import type { EndpointJson } from "./usb-json.js";

/** What a reader of one endpoint's figures should know. */
export function doubtsAbout({ survey, decoding, misfits, timed }: Activity, json: EndpointJson): string[] {
  const { endpoint, layout, layoutInferred, undecodedReports } = json;
  const { description } = survey.endpoint.device;
  const { cutReports, intervals } = survey;
  const advice = `Give one with --descriptor ${endpoint}=FILE.`;
  const isKnownHid =
    description.endpoints.has(survey.endpoint.number) || description.reportDescriptors.size > 0;
  const doubts = [
    layoutInferred && `${decoding.obstacle}. Its reports fit the ${layout} layout, and were read so.`,
    layout === null &&
      undecodedReports > 0 &&
      `${decoding.obstacle}, and its reports fit no boot layout, so they are counted but not decoded` +
        `${isKnownHid ? "" : " (it may not be HID at all)"}. ${advice}`,
    misfits > 0 && `${misfits} of its reports are shorter than the descriptor says, or are not in it.`,
    cutReports > 0 &&
      `the capture cut ${cutReports} of its reports short, so changes past the cut are missed.`,
    !timed && "its time stamps are closer than USB can poll, so no rate, gap, chatter or stuck key is given.",
    intervals.stepsBack > 0 &&
      `time steps back in ${intervals.stepsBack} of its intervals, which are left out.`,
  ];
  return doubts.flatMap((doubt) => (doubt ? `Endpoint ${endpoint}: ${doubt}` : []));
}
